// Decides whether the wheel and a vertical swipe move the model, or scroll the page around it.

/** A finger cannot leave the viewer as a mouse can, so after this long without a touch the page scrolls again. */
const TOUCH_ENGAGEMENT_MILLISECONDS = 8000;
/** Rounding, and the body's margin around a viewer as high as the window, are not worth scrolling to. */
const IGNORED_OVERFLOW = 24;

const parentOf = (element: Element): Element | undefined =>
  element.assignedSlot ?? element.parentElement ?? (element.getRootNode() as ShadowRoot).host;

function isInScrollingPage(element: Element): boolean {
  const { documentElement, scrollingElement, defaultView } = element.ownerDocument;
  for (let box = parentOf(element); box; box = parentOf(box)) {
    const { overflowY } = getComputedStyle(box);
    const isViewport = box === documentElement;
    const { scrollHeight, clientHeight } = (isViewport && scrollingElement) || box;
    const canScroll = isViewport ? !/hidden|clip/.test(overflowY) : /auto|scroll/.test(overflowY);
    if (canScroll && scrollHeight > clientHeight + IGNORED_OVERFLOW) return true;
  }
  if (!defaultView || defaultView.parent === defaultView) return false;
  // A page on another origin cannot be asked, and most that embed a frame do scroll.
  return defaultView.frameElement ? isInScrollingPage(defaultView.frameElement) : true;
}

export class ScrollGuard {
  private engagedUntil = 0;

  /** `onHint` is called when a gesture went to the page. */
  constructor(
    private readonly viewer: HTMLElement,
    readonly onHint: (device: 'mouse' | 'touch') => void,
  ) {
    const release = (): void => void (this.engagedUntil = 0);
    viewer.addEventListener('pointerleave', ({ pointerType }) => pointerType !== 'touch' && release());
    viewer.addEventListener('keydown', ({ key }) => key === 'Escape' && release());
    viewer.addEventListener('focusout', release);
  }

  /** Whether the page gets the gesture. */
  get yields(): boolean {
    const { viewer } = this;
    const mode = viewer.getAttribute('gestures');
    if (mode === 'greedy' || performance.now() < this.engagedUntil || viewer.ownerDocument.fullscreenElement)
      return false;
    return mode === 'cooperative' || isInScrollingPage(viewer);
  }

  /** The visitor has clicked, tapped or dragged the model. */
  engage({ pointerType }: PointerEvent): void {
    this.engagedUntil = pointerType === 'touch' ? performance.now() + TOUCH_ENGAGEMENT_MILLISECONDS : Infinity;
  }

  /** A press anywhere else on the page ends that. */
  watchPage(signal: AbortSignal): void {
    const onPress = (event: Event): void => {
      if (!event.composedPath().includes(this.viewer)) this.engagedUntil = 0;
    };
    this.viewer.ownerDocument.addEventListener('pointerdown', onPress, { signal, capture: true });
  }
}
