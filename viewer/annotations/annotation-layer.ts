// Keeps the page's own annotations, and the tour's numbered pins, on their points.
import type { Vector } from '../../packages/geometry/index.js';
import { centredOn, parseVector } from '../camera/view.js';
import type { ControlledViewer } from '../ui/controlled-viewer.js';
import { html, type Widget } from '../ui/dom.js';

/** Finding what is hidden casts rays through the cut, so it gets this much time in each period. */
const OCCLUSION_MILLISECONDS = { period: 120, work: 6 };

const vectorAt = (element: HTMLElement, name: string): Vector | undefined =>
  parseVector(element.getAttribute(`data-${name}`));

export function annotationLayer(viewer: ControlledViewer): Widget {
  const [slot, pins] = [html('slot', { name: 'annotation' }), html('div', { class: 'contents' })];
  const element = html('div', { class: 'annotations' }, slot, pins);
  const annotations = (): HTMLElement[] =>
    [...slot.assignedElements({ flatten: true }), ...pins.children] as HTMLElement[];
  let [pinned, unchecked]: [unknown, HTMLElement[]] = [undefined, []];
  let [timer, isStale]: [ReturnType<typeof setTimeout> | undefined, boolean] = [undefined, false];

  function checkOcclusion(): void {
    if (unchecked.length === 0) [unchecked, isStale] = [annotations(), false];
    const deadline = performance.now() + OCCLUSION_MILLISECONDS.work;
    do {
      const annotation = unchecked.pop();
      const point = annotation && vectorAt(annotation, 'position');
      annotation?.toggleAttribute('data-hidden', !point || !viewer.sees(point));
    } while (unchecked.length > 0 && performance.now() < deadline);
    timer = unchecked.length > 0 || isStale ? setTimeout(checkOcclusion, OCCLUSION_MILLISECONDS.period) : undefined;
  }

  function pin(title: string, index: number, position: Vector): HTMLElement {
    const number = String(index + 1);
    const made = html(
      'button',
      { type: 'button', class: 'pin', part: 'pin', 'aria-label': `${number}. ${title}`, title },
      number,
    );
    Object.assign(made.dataset, { position: position.join(), index });
    made.addEventListener('click', () => (viewer.tourStop = index));
    return made;
  }

  function refresh(): void {
    if (pinned !== (pinned = viewer.tour))
      pins.replaceChildren(
        ...viewer.tour.flatMap(({ title, position }, index) => (position ? pin(title, index, position) : [])),
      );
    element.hidden = !viewer.view;
    const all = annotations();
    if (element.hidden || all.length === 0) return;
    for (const annotation of all) {
      const point = vectorAt(annotation, 'position');
      const spot = point && viewer.project(point);
      // One behind the eye is moved away and not hidden, so that Tab still reaches it.
      annotation.style.translate = spot ? `calc(${spot.x}px - 50%) calc(${spot.y}px - 50%)` : '-100000px';
      if (annotation.parentNode === pins)
        annotation.ariaCurrent = String(annotation.dataset.index === String(viewer.tourStop));
      else if (annotation.tabIndex < 0 && !annotation.hasAttribute('tabindex')) annotation.tabIndex = 0;
    }
    isStale = true;
    timer ??= setTimeout(checkOcclusion);
  }

  /** Goes to the annotation's own view, if it has one. Returns whether it has. */
  function visit(annotation: HTMLElement | undefined): boolean {
    const eye = annotation && vectorAt(annotation, 'eye');
    if (eye) viewer.glideTo({ eye, target: vectorAt(annotation, 'target') ?? vectorAt(annotation, 'position') });
    return eye !== undefined;
  }

  const annotationOf = (event: Event): HTMLElement | undefined =>
    annotations().find((each) => event.composedPath().includes(each));
  element.addEventListener('click', (event) => visit(annotationOf(event)));
  element.addEventListener('keydown', (event) => event.key === 'Enter' && visit(annotationOf(event)));
  element.addEventListener('focusin', (event) => {
    const annotation = annotationOf(event);
    const point = annotation && vectorAt(annotation, 'position');
    if (!point || !viewer.view) return;
    const { x, y } = viewer.project(point) ?? { x: -1, y: -1 };
    const isInWindow = x >= 0 && y >= 0 && x <= viewer.clientWidth && y <= viewer.clientHeight;
    if (!isInWindow && !visit(annotation)) viewer.glideTo(centredOn(viewer.view, point));
  });
  slot.addEventListener('slotchange', refresh);
  new MutationObserver(refresh).observe(viewer, { subtree: true, attributeFilter: ['data-position'] });
  return { element, refresh };
}
