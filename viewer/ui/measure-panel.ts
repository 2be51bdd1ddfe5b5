import { measurementsAsCsv } from '../measuring/csv.js';
import { isOpenEnded, type Measurement } from '../measuring/measurement.js';
import { unitsOf, type Units } from '../measuring/units.js';
import { AXES } from '../../packages/exhibit/index.js';
import type { ViewerStrings } from '../strings.js';
import type { ControlledViewer } from './controlled-viewer.js';
import { fixed, html, setText, type Widget } from './dom.js';
import { download } from './downloads.js';
import { button, choice, fold } from './inputs.js';

/** The latest points are listed, and the CSV has them all. */
const LISTED_POINTS = 3;

function furtherFigures(measurement: Measurement, units: Units, strings: ViewerStrings): HTMLElement[] {
  const { heightDifference, horizontalDistance, planArea, length } = measurement;
  const figures = [
    heightDifference !== undefined && [strings.heightDifference, units.length(heightDifference)],
    horizontalDistance !== undefined && [strings.horizontalDistance, units.length(horizontalDistance)],
    planArea !== undefined && [strings.planArea, units.area(planArea)],
    planArea !== undefined && [strings.perimeter, units.length(length ?? 0)],
  ];
  return figures
    .filter((figure) => figure !== false)
    .map(([name, text]) => html('p', {}, html('span', {}, name), html('span', {}, text)));
}

function pointTable({ points }: Measurement, units: Units, strings: ViewerStrings): HTMLElement {
  const heads = [strings.point, ...AXES.map((axis) => axis.toUpperCase() + (units.symbol && ` (${units.symbol})`))];
  const rows = points.map((point, index) =>
    html(
      'tr',
      {},
      html('th', { scope: 'row' }, String(index + 1)),
      ...point.map((value) => html('td', {}, units.number(value))),
    ),
  );
  return html(
    'table',
    {},
    html('tr', {}, ...heads.map((head) => html('th', { scope: 'col' }, head))),
    ...rows.slice(-LISTED_POINTS),
  );
}

export function measurePanel(viewer: ControlledViewer): Widget[] {
  const { strings } = viewer;
  const [prompt, figure, details] = [html('span'), html('strong'), html('div', { class: 'details' })];
  const startNext = (): void => {
    const kept = viewer.measurements.filter(({ points }) => points.length > 0);
    viewer.measurements = [...kept, { kind: viewer.settings.measure, points: [] }];
  };
  const undo = (): void => {
    const kept = viewer.measurements.filter(({ points }) => points.length > 0);
    kept.at(-1)?.points.pop();
    viewer.measurements = kept;
  };
  const saveCsv = (): void => {
    if (!viewer.model) return;
    const text = measurementsAsCsv(viewer.measurements, unitsOf(viewer.model, viewer.settings));
    download(viewer, new Blob([text], { type: 'text/csv' }), '-measurements.csv');
  };
  const finish = button(strings.finish, startNext);
  const clear = button(strings.clear, () => (viewer.measurements = []));
  const actions = html(
    'div',
    { class: 'row actions' },
    button(strings.undo, undo),
    finish,
    clear,
    button(strings.csv, saveCsv),
  );
  const more = fold(viewer, strings.measureOptions, [fixed(details), fixed(actions)]);
  let shown = '';
  const refresh = (): void => {
    const { measurement, model, settings } = viewer;
    if (!model) return;
    const units = unitsOf(model, settings);
    const headline = units.headline(measurement);
    const next = measurement.points.length === 0 ? strings.firstPoint : strings.nextPoint;
    setText(prompt, headline ? strings[measurement.kind ?? 'distance'] : next);
    setText(figure, headline);
    finish.hidden = !isOpenEnded(settings.measure);
    more.element.hidden = viewer.measurements.every(({ points }) => points.length === 0);
    if (shown === (shown = JSON.stringify([measurement, units]))) return;
    details.replaceChildren(...furtherFigures(measurement, units, strings));
    if (measurement.points.length > 0) details.append(pointTable(measurement, units, strings));
  };
  const kinds = choice({
    label: strings.kind,
    hidesLabel: true,
    options: { distance: strings.distance, path: strings.path, angle: strings.angle, area: strings.area },
    get: () => viewer.settings.measure,
    set: (measure) => {
      viewer.configure({ measure });
      startNext();
    },
  });
  return [kinds, { element: html('p', { class: 'measurement', role: 'status' }, prompt, figure), refresh }, more];
}
