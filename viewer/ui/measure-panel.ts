import type { ControlledViewer } from './controlled-viewer.js';
import { html, setText, type Widget } from './dom.js';
import { formatLength } from './format.js';

const PROMPTS = ['Choose a point on the surface.', 'Choose a second point.'];

export function measurePanel(viewer: ControlledViewer): Widget[] {
  const [headline, figure] = [html('span'), html('strong')];
  const rows = ['From', 'To'].map((label) => {
    const cells = [0, 1, 2].map(() => html('td'));
    return { cells, element: html('tr', {}, html('th', { scope: 'row' }, label), ...cells) };
  });
  const table = html('table', { 'aria-label': 'x, y and z of each point' }, ...rows.map(({ element }) => element));
  const refresh = (): void => {
    const {
      measurement: { points, distance },
      model,
    } = viewer;
    if (!model) return;
    setText(headline, PROMPTS[points.length] ?? 'Distance');
    setText(figure, distance === undefined ? '' : formatLength(distance, model));
    table.hidden = points.length === 0;
    rows.forEach(({ cells, element }, index) => {
      element.hidden = index >= points.length;
      points[index]?.forEach((value, axis) => setText(cells[axis], formatLength(value, model)));
    });
  };
  return [
    { element: html('div', { class: 'measurement', role: 'status' }, html('p', {}, headline, figure), table), refresh },
  ];
}
