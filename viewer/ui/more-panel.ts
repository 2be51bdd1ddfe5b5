import type { UpAxis } from '../../packages/geometry/index.js';
import { fillIn } from '../strings.js';
import type { ControlledViewer } from './controlled-viewer.js';
import { fixed, group, html, type Widget } from './dom.js';
import { download, WorkStatus } from './downloads.js';
import { button, choice, slider, toggle } from './inputs.js';
import { openAddressForm, openFileButton } from './open-controls.js';

const UP_LABELS: Record<UpAxis, string> = { x: 'X', y: 'Y', z: 'Z', '-x': '−X', '-y': '−Y', '-z': '−Z' };
const PICTURE_WIDTHS = [2048, 4096, 8192];

/** Each string is the action, and then how to do it by mouse, by touch and by keyboard. */
function helpTable({ strings }: ControlledViewer): HTMLElement {
  const rows = [strings.helpTurn, strings.helpSlide, strings.helpZoom, strings.helpFocus].map((text) => {
    const [action, ...ways] = text.split('|');
    const cells = ways.map((way, index) => html('td', { class: index === 1 ? 'for-touch' : 'for-mouse' }, way));
    return html('tr', {}, html('th', { scope: 'row' }, action), ...cells);
  });
  return html('table', { class: 'help', 'aria-label': strings.help }, ...rows);
}

/** What a visitor has no need of. */
function advanced(viewer: ControlledViewer): Widget {
  const { strings } = viewer;
  const controls = group(html('div', { class: 'stack' }), [
    choice({
      label: strings.up,
      options: UP_LABELS,
      get: () => (viewer.settings.up === 'auto' ? (viewer.model?.up ?? 'y') : viewer.settings.up),
      set: (up) => {
        viewer.configure({ up });
        viewer.reset();
      },
    }),
    // τ = 2^−octaves, so each step to the right is finer.
    slider({
      label: strings.detail,
      range: [-4, 3, 0.5],
      get: () => Math.min(3, -Math.log2(viewer.settings.tau)),
      set: (octaves) => viewer.configure({ tau: Number((2 ** -octaves).toPrecision(2)) }),
      text: () => fillIn(strings.tau, { tau: viewer.settings.tau }),
    }),
    toggle({
      label: strings.byLevel,
      get: () => viewer.settings.colouring === 'level',
      set: (on) => viewer.configure({ colouring: on ? 'level' : 'model', field: null, fieldRange: null }),
    }),
    toggle({ label: strings.freeze, get: () => viewer.settings.frozen, set: (frozen) => viewer.configure({ frozen }) }),
    fixed(openAddressForm(viewer)),
    fixed(html('div', { class: 'row actions' }, openFileButton(viewer))),
  ]);
  return group(html('details', {}, html('summary', {}, strings.advanced)), [controls]);
}

export function morePanel(viewer: ControlledViewer): Widget[] {
  const { strings } = viewer;
  const fullScreen = button(
    strings.fullScreen,
    () => void (viewer.matches(':fullscreen') ? document.exitFullscreen() : viewer.requestFullscreen()),
  );
  fullScreen.hidden = !document.fullscreenEnabled;
  const widths = html(
    'select',
    { 'aria-label': strings.pictureWidth },
    html('option', { value: '' }, strings.asOnScreen),
    ...PICTURE_WIDTHS.map((count) => html('option', { value: String(count) }, fillIn(strings.pixels, { count }))),
  );
  const status = new WorkStatus(viewer);
  const save = status.button(strings.savePicture, async () => {
    download(viewer, await viewer.screenshot({ marks: true, width: Number(widths.value) || undefined }), '.png');
    return undefined;
  });
  const actions = html('div', { class: 'row actions wrapping' }, save, widths, fullScreen);
  return [...[actions, status.element, helpTable(viewer)].map(fixed), advanced(viewer)];
}
