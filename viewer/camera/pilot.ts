import { distance } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import type { ViewerSettings } from '../settings.js';
import type { Camera } from './camera.js';
import { FlightKeys } from './flight-keys.js';
import { watchGestures, type GestureListener } from './gestures.js';
import type { Spot } from './lens.js';
import type { ScrollGuard } from './scroll-guard.js';

/** What the pilot needs of the viewer around it. */
export interface Cockpit {
  camera: Camera;
  settings(): ViewerSettings;
  inspector: {
    /** The surface on screen at a spot. */
    surfaceAt(spot: Spot): Vector | undefined;
    /** How far the nearest surface is from the eye. */
    clearance(): number;
  };
  click(spot: Spot): void;
  /** Asks for a frame. */
  wake(): void;
}

export interface PilotHost {
  /** Holds the picture, and takes the gestures. */
  surface: HTMLElement;
  /** Holds the surface and the controls. */
  frame: HTMLElement;
  scrollGuard: ScrollGuard;
}

/** Radians for a drag as long as the window is high. */
const ORBIT_RATE = 1.2 * Math.PI;
const FOCUS_SHARE = 0.4;
/** Per second, in distances to the surface. */
const FLYING_SPEED = { normal: 1, fast: 3 };
const KEY_STEP = { radians: 0.12, share: 0.06, zoom: 0.8 };
const ARROWS: Partial<Record<string, [number, number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const ZOOM_KEYS: Partial<Record<string, number>> = { '+': KEY_STEP.zoom, '=': KEY_STEP.zoom, '-': 1 / KEY_STEP.zoom };

/** Turns gestures and keys into moves of the camera. */
export class Pilot implements GestureListener {
  private readonly camera: Camera;
  private readonly keys = new FlightKeys();
  private fast = false;
  /** The point that a drag has hold of. */
  private held: Vector = [0, 0, 0];

  /** Keys count anywhere in `frame`, so that they still work after a click on a button. */
  constructor(
    private readonly cockpit: Cockpit,
    { surface, frame, scrollGuard }: PilotHost,
    signal: AbortSignal,
  ) {
    this.camera = cockpit.camera;
    watchGestures(surface, this, { scrollGuard, signal });
    frame.addEventListener(
      'keydown',
      (event) => {
        const isForControl = (event.composedPath()[0] as Element).matches(
          'input, select, textarea, [contenteditable], .story',
        );
        if (
          isForControl ||
          event.ctrlKey ||
          event.metaKey ||
          event.altKey ||
          !this.press(event, event.target === surface)
        )
          return;
        event.preventDefault();
        cockpit.wake();
      },
      { signal },
    );
    frame.addEventListener(
      'keyup',
      (event) => {
        this.fast = event.shiftKey;
        this.keys.release(event.code);
      },
      { signal },
    );
    frame.addEventListener('focusout', () => this.keys.release(), { signal });
  }

  get underWay(): boolean {
    return this.keys.active;
  }

  private get flying(): boolean {
    return this.cockpit.settings().navigation === 'fly';
  }

  /** Once a frame. */
  fly(now: number): void {
    if (!this.keys.active) return;
    const { camera } = this;
    const clearance = Math.max(camera.closest, this.cockpit.inspector.clearance());
    const speed = clearance * (this.fast ? FLYING_SPEED.fast : FLYING_SPEED.normal);
    camera.aimAsDeepAs(camera.lens.pointAt(camera.lens.centre, clearance));
    camera.shift(this.keys.take(now).map((seconds) => seconds * speed) as Vector);
  }

  grab(spot: Spot): void {
    this.camera.halt();
    this.held = this.cockpit.inspector.surfaceAt(spot) ?? this.camera.view.target;
  }

  turn(dx: number, dy: number): void {
    const { lens } = this.camera;
    if (this.flying) this.camera.orbit(lens.eye, -dx * lens.pixel, dy * lens.pixel);
    else this.camera.orbit(this.held, (-dx * ORBIT_RATE) / lens.size.height, (dy * ORBIT_RATE) / lens.size.height);
    this.follow();
  }

  slide(dx: number, dy: number): void {
    const { lens } = this.camera;
    const perPixel = lens.pixelAt(Math.abs(lens.depthOf(this.held)));
    this.camera.shift([-dx * perPixel, dy * perPixel, 0]);
    this.follow();
  }

  pinch(factor: number): void {
    this.camera.zoom(this.held, factor);
    this.follow();
  }

  scroll(spot: Spot, factor: number): void {
    const { lens } = this.camera;
    this.camera.zoom(this.cockpit.inspector.surfaceAt(spot) ?? lens.pointAt(spot, lens.pose.distance), factor);
    this.cockpit.wake();
  }

  tap(spot: Spot): void {
    this.cockpit.click(spot);
  }

  doubleTap(spot: Spot): void {
    if (this.cockpit.settings().measuring) return this.tap(spot);
    const point = this.cockpit.inspector.surfaceAt(spot);
    if (point) this.camera.focus(point, FOCUS_SHARE);
    this.cockpit.wake();
  }

  /** A drag moves the picture with the hand, without a glide. */
  private follow(): void {
    if (!this.flying) this.camera.aimAsDeepAs(this.held);
    this.camera.arrive();
    this.cockpit.wake();
  }

  /** Returns whether the key meant something. */
  private press({ key, code, shiftKey }: KeyboardEvent, onSurface: boolean): boolean {
    const { centre } = this.camera.lens;
    const [arrow, zoom] = [ARROWS[key], ZOOM_KEYS[key]];
    this.fast = shiftKey;
    if (arrow) this.step(arrow, shiftKey);
    else if (zoom) this.scroll(centre, zoom);
    else if (key === 'Home' || key === '0') this.camera.goHome();
    else if (key === 'Enter' && onSurface) this.enter(centre);
    else return this.flying && this.keys.press(code);
    return true;
  }

  /** Stands for a click and a double click at once, so that the keyboard can do what either does. */
  private enter(spot: Spot): void {
    if (!this.cockpit.settings().measuring) this.tap(spot);
    this.doubleTap(spot);
  }

  private step([x, y]: [number, number], slides: boolean): void {
    const { eye, target } = this.camera.view;
    const stride = KEY_STEP.share * distance(eye, target);
    if (slides) this.camera.shift([x * stride, -y * stride, 0]);
    else if (this.flying) this.camera.orbit(eye, -x * KEY_STEP.radians, y * KEY_STEP.radians);
    else this.camera.orbit(target, x * KEY_STEP.radians, -y * KEY_STEP.radians);
  }
}
