import { TOUR_SETTINGS, type TourStop } from '../../packages/exhibit/index.js';
import { centredOn } from '../camera/view.js';
import { parseSetting } from '../settings.js';
import { fillIn } from '../strings.js';
import type { ControlledViewer } from '../ui/controlled-viewer.js';
import { html, setText, type Widget } from '../ui/dom.js';
import { button } from '../ui/inputs.js';

/** A stop with no view of its own leaves the light and the section as they are. */
export function showStop(viewer: ControlledViewer, stop: TourStop): void {
  const { position, eye, target = position } = stop;
  if (eye) for (const name of TOUR_SETTINGS) viewer.configure(parseSetting(name, stop[name] ?? null));
  if (eye) viewer.glideTo({ eye, target });
  else if (position && viewer.view) viewer.glideTo(centredOn(viewer.view, position));
}

/** Previous and next, which wrap around, with `middle` between them. */
export function stepper(viewer: ControlledViewer, middle: HTMLElement): HTMLElement {
  const step = (label: string, arrow: string, steps: number): HTMLElement => {
    const made = button(arrow, () => {
      const {
        tour: { length },
        tourStop,
      } = viewer;
      if (length > 0) viewer.tourStop = (Math.max(tourStop, Math.min(0, -steps)) + steps + length) % length;
    });
    return Object.assign(made, { ariaLabel: label, title: label, className: 'action arrow' });
  };
  return html(
    'div',
    { class: 'row stepper' },
    step(viewer.strings.previous, '‹', -1),
    middle,
    step(viewer.strings.next, '›', 1),
  );
}

export const stopNumber = ({ strings, tour, tourStop }: ControlledViewer): string =>
  tourStop < 0 ? '' : fillIn(strings.stopNumber, { number: tourStop + 1, count: tour.length });

export function tourPanel(viewer: ControlledViewer): Widget[] {
  const [title, number] = [html('strong'), html('small')];
  // It can scroll, so the keyboard must reach it.
  const text = html('p', { class: 'story', tabindex: '0' });
  const element = html(
    'div',
    { class: 'stop', 'aria-live': 'polite' },
    stepper(viewer, html('p', {}, title, number)),
    text,
  );
  const refresh = (): void => {
    const stop = viewer.tour[viewer.tourStop] as TourStop | undefined;
    setText(title, stop?.title ?? viewer.strings.startTour);
    setText(number, stopNumber(viewer));
    setText(text, stop?.text ?? '');
    text.hidden = !stop?.text;
  };
  return [{ element, refresh }];
}
