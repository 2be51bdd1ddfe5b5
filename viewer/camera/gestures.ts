import type { Spot } from './lens.js';
import type { ScrollGuard } from './scroll-guard.js';

/** What a mouse, pen or fingers mean. */
export interface GestureListener {
  /** A drag starts here, or the number of fingers changes. */
  grab(spot: Spot): void;
  turn(dx: number, dy: number): void;
  slide(dx: number, dy: number): void;
  /** `factor` multiplies the distance. */
  pinch(factor: number): void;
  scroll(spot: Spot, factor: number): void;
  tap(spot: Spot): void;
  doubleTap(spot: Spot): void;
}

/** In CSS pixels. Fingers are less steady than a mouse. */
const TAP_SLOP = { mouse: 3, finger: 8 };
const DOUBLE_TAP = { milliseconds: 400, pixels: 24 };
/** Pixels per unit of `WheelEvent.deltaMode`. */
const WHEEL_UNITS = [1, 32, 400];
const ZOOM_PER_PIXEL = 0.002;
/** A pinch on a trackpad comes as small wheel events with Ctrl held. */
const TRACKPAD_PINCH = { gain: 5, below: 50 };

const gap = (a: Spot, b: Spot): number => Math.hypot(a.x - b.x, a.y - b.y);

export function watchGestures(
  surface: HTMLElement,
  listener: GestureListener,
  { scrollGuard, signal }: { scrollGuard: ScrollGuard; signal: AbortSignal },
): void {
  const pointers = new Map<number, Spot>();
  let mayBeTap = false;
  let lastTap: { spot: Spot; time: number } | undefined;

  const spotOf = ({ clientX, clientY }: MouseEvent): Spot => {
    const { left, top, width } = surface.getBoundingClientRect();
    // A page may have scaled the element with a transform.
    const scale = surface.clientWidth / width;
    return { x: (clientX - left) * scale, y: (clientY - top) * scale };
  };
  const grip = (): Spot & { spread: number } => {
    const [a, b = a] = pointers.values();
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, spread: gap(a, b) };
  };

  const press = (event: PointerEvent): void => {
    if (event.isTrusted) surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, spotOf(event));
    mayBeTap = pointers.size === 1 && event.button === 0;
    if (event.pointerType !== 'touch' || pointers.size > 1) scrollGuard.engage(event);
    listener.grab(grip());
  };

  const move = (event: PointerEvent): void => {
    const previous = pointers.get(event.pointerId);
    if (!previous) return;
    const spot = spotOf(event);
    if (mayBeTap && gap(previous, spot) <= (event.pointerType === 'mouse' ? TAP_SLOP.mouse : TAP_SLOP.finger)) return;
    const isSwipe =
      mayBeTap && event.pointerType === 'touch' && Math.abs(spot.y - previous.y) > Math.abs(spot.x - previous.x);
    mayBeTap = false;
    if (isSwipe && scrollGuard.yields) {
      pointers.delete(event.pointerId);
      return scrollGuard.onHint('touch');
    }
    scrollGuard.engage(event);
    const before = grip();
    pointers.set(event.pointerId, spot);
    const after = grip();
    const slides = pointers.size > 1 || event.buttons > 1 || event.shiftKey;
    listener[slides ? 'slide' : 'turn'](after.x - before.x, after.y - before.y);
    if (before.spread > 0 && after.spread > 0) listener.pinch(before.spread / after.spread);
  };

  const release = (event: PointerEvent): void => {
    if (!pointers.delete(event.pointerId)) return;
    if (pointers.size > 0) listener.grab(grip());
    const earlier = lastTap;
    lastTap = undefined;
    if (!mayBeTap || event.type === 'pointercancel') return;
    scrollGuard.engage(event);
    const spot = spotOf(event);
    if (
      earlier &&
      event.timeStamp - earlier.time < DOUBLE_TAP.milliseconds &&
      gap(earlier.spot, spot) < DOUBLE_TAP.pixels
    ) {
      listener.doubleTap(spot);
    } else {
      lastTap = { spot, time: event.timeStamp };
      listener.tap(spot);
    }
  };

  const scroll = (event: WheelEvent): void => {
    if (!event.ctrlKey && !event.metaKey && scrollGuard.yields) return scrollGuard.onHint('mouse');
    event.preventDefault();
    const pixels = event.deltaY * WHEEL_UNITS[event.deltaMode];
    const gain = event.ctrlKey && Math.abs(pixels) < TRACKPAD_PINCH.below ? TRACKPAD_PINCH.gain : 1;
    listener.scroll(spotOf(event), Math.exp(pixels * gain * ZOOM_PER_PIXEL));
  };

  // The style sheet lets a vertical swipe scroll the page. This takes that back where the gesture is the model's.
  const keepTouch = (event: TouchEvent): void => {
    if (event.cancelable && !scrollGuard.yields) event.preventDefault();
  };

  scrollGuard.watchPage(signal);
  surface.addEventListener('touchmove', keepTouch, { signal, passive: false });
  surface.addEventListener('pointerdown', press, { signal });
  surface.addEventListener('pointermove', move, { signal });
  surface.addEventListener('pointerup', release, { signal });
  surface.addEventListener('pointercancel', release, { signal });
  surface.addEventListener('wheel', scroll, { signal, passive: false });
  surface.addEventListener('contextmenu', (event) => event.preventDefault(), { signal });
}
