// The script of the page that `serve` and `publish` give out: it keeps the view in the address.
import { decimalsFor, type Viewpoint } from './camera/view.js';
import type { OctolodViewer } from './index.js';
import { ATTRIBUTE_SETTINGS, VIEWER_DEFAULTS } from './settings.js';

/** Browsers limit how often a page may change its address. */
const QUIET_MILLISECONDS = 250;
/** Of the distance to the target: a small part of a pixel. */
const LINK_PRECISION = 1e-5;

const viewer = document.querySelector('octolod-viewer') as OctolodViewer;
const ownModel = viewer.src;
const ownTitle = document.title;

function readAddress(): void {
  const query = new URLSearchParams(location.search);
  if (query.get('src')) viewer.open(query.get('src') as string);
  for (const name of ['eye', 'target', 'controls', ...Object.keys(ATTRIBUTE_SETTINGS)]) {
    const text = query.get(name);
    if (text !== null) viewer.setAttribute(name, text);
  }
}

function viewFields({ eye, target }: Viewpoint): Record<string, string> {
  const decimals = decimalsFor(LINK_PRECISION * Math.hypot(...eye.map((value, axis) => value - target[axis])));
  const format = (point: number[]): string => point.map((value) => Number(value.toFixed(decimals))).join();
  return { eye: format(eye), target: format(target) };
}

function writeAddress(): void {
  const { view, settings, src } = viewer;
  if (!view) return;
  const query = new URLSearchParams(location.search);
  // A local file has no address, and its view would be wrong for the page's own model.
  const fields: Record<string, string | undefined> = {
    src: src === ownModel ? undefined : src,
    eye: undefined,
    target: undefined,
    ...(src && viewFields(view)),
  };
  for (const [name, setting] of Object.entries(ATTRIBUTE_SETTINGS)) {
    fields[name] = src && settings[setting] !== VIEWER_DEFAULTS[setting] ? String(settings[setting]) : undefined;
  }
  for (const [name, text] of Object.entries(fields)) {
    if (text) query.set(name, text);
    else query.delete(name);
  }
  history.replaceState(
    null,
    '',
    `${location.pathname}${String(query) && '?'}${String(query).replaceAll('%2C', ',')}${location.hash}`,
  );
}

let timer: ReturnType<typeof setTimeout> | undefined;
let firstView = '';

function writeSoon(): void {
  clearTimeout(timer);
  timer = setTimeout(writeAddress, QUIET_MILLISECONDS);
}

readAddress();
viewer.addEventListener('load', ({ detail: model }) => {
  document.title = viewer.src === ownModel && ownModel ? ownTitle : model.name;
  if (firstView) writeSoon();
  firstView = JSON.stringify(viewer.view);
});
// Until the view changes the address stays as it came, and so fits the model to any window.
viewer.addEventListener(
  'viewchange',
  ({ detail: view }) => (timer !== undefined || JSON.stringify(view) !== firstView) && writeSoon(),
);
viewer.addEventListener('settingschange', writeSoon);
// In a frame, taking the focus would scroll the page around it.
if (top === self) viewer.focus();
