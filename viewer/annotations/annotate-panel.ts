// The curator's tool: it edits the viewer's `tour`, and downloads it for `publish --annotations`.
import { formatTour, parseTour, TOUR_SETTINGS, type TourStop } from '../../packages/exhibit/index.js';
import { formatSetting } from '../settings.js';
import type { ControlledViewer } from '../ui/controlled-viewer.js';
import { fixed, html, setText, type Widget } from '../ui/dom.js';
import { download, WorkStatus } from '../ui/downloads.js';
import { button, filePicker } from '../ui/inputs.js';
import { stepper, stopNumber } from './tour-panel.js';

function presentView({ view, settings }: ControlledViewer): Partial<TourStop> {
  return { ...view, ...Object.fromEntries(TOUR_SETTINGS.map((name) => [name, formatSetting(name, settings)])) };
}

export function annotatePanel(viewer: ControlledViewer): Widget[] {
  const { strings } = viewer;
  const status = new WorkStatus(viewer);
  const title = html('input', { type: 'text', placeholder: strings.title, 'aria-label': strings.title });
  const text = html('textarea', { rows: '2', placeholder: strings.text, 'aria-label': strings.text });
  const edit = (changes: Partial<TourStop>): void => {
    viewer.tour = viewer.tour.with(viewer.tourStop, { ...viewer.tour[viewer.tourStop], ...changes });
  };
  const replace = (stops: readonly TourStop[], chosen: number): void => {
    viewer.tour = stops;
    viewer.tourStop = Math.min(chosen, stops.length - 1);
  };
  const add = (stop: Partial<TourStop>): void => {
    replace([...viewer.tour, { title: '', ...stop, ...presentView(viewer) }], Infinity);
    title.focus();
  };
  title.addEventListener('input', () => edit({ title: title.value }));
  text.addEventListener('input', () => edit({ text: text.value || undefined }));

  const setPlacing = (on: boolean): void => {
    place.ariaPressed = String(on);
    setText(status.element, on ? strings.placeAnnotation : '');
  };
  const place = button(strings.addAnnotation, () => setPlacing(place.ariaPressed !== 'true'));
  setPlacing(false);
  viewer.addEventListener('surfaceclick', async ({ detail: { x, y } }) => {
    if (place.ariaPressed !== 'true' || place.offsetParent === null) return;
    const position = await viewer.pick(x, y).catch(() => undefined);
    if (!position || place.ariaPressed !== 'true') return;
    setPlacing(false);
    add({ position });
  });

  const earlier = button(strings.earlier, () => {
    const { tour, tourStop: at } = viewer;
    replace(tour.toSpliced(at - 1, 2, tour[at], tour[at - 1]), at - 1);
  });
  const remove = button(strings.remove, () => replace(viewer.tour.toSpliced(viewer.tourStop, 1), viewer.tourStop));
  const useView = button(strings.useView, () => edit(presentView(viewer)));
  const chosen = html(
    'div',
    { class: 'stack' },
    html('div', { class: 'row' }, title),
    text,
    html('div', { class: 'row actions wrapping' }, useView, earlier, remove),
  );
  const number = html('p');
  const steps = stepper(viewer, number);
  const save = button(strings.downloadTour, () =>
    download(viewer, new Blob([formatTour(viewer.tour)], { type: 'application/json' }), '-annotations.json'),
  );
  const open = filePicker(strings.openTour, (file) =>
    status.run(async () => void replace(parseTour(await file.text()), 0)),
  );
  const refresh = (): void => {
    const { tour, tourStop } = viewer;
    steps.hidden = save.hidden = tour.length === 0;
    chosen.hidden = tourStop < 0;
    earlier.hidden = tourStop < 1;
    setText(number, stopNumber(viewer));
    if (chosen.hidden) return;
    // Setting an equal value would move the caret.
    if (title.value !== tour[tourStop].title) title.value = tour[tourStop].title;
    if (text.value !== (tour[tourStop].text ?? '')) text.value = tour[tourStop].text ?? '';
  };
  return [
    ...[
      html(
        'div',
        { class: 'row actions' },
        place,
        button(strings.saveView, () => add({})),
      ),
      status.element,
      steps,
    ].map(fixed),
    { element: chosen, refresh },
    fixed(html('div', { class: 'row actions' }, save, open)),
  ];
}
