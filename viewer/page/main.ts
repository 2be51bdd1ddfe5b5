// The script of the page that `serve` and `publish` give out: it keeps the view in the address, and shows the tour.
import { formatTour, parseTour, type TourStop } from '../../packages/exhibit/index.js';
import type { OctolodViewer } from '../index.js';
import { applyLink, isOwnAddress, updateLink } from './link.js';

/** Browsers limit how often a page may change its address. */
const QUIET_MILLISECONDS = 250;

const viewer = document.querySelector('octolod-viewer') as OctolodViewer;
const ownModel = viewer.src;
const ownTitle = viewer.getAttribute('label');
const isEditor = viewer.getAttribute('tools')?.includes('annotate') === true;

function readAddress(): void {
  const query = new URLSearchParams(location.search);
  const src = query.get('src');
  if (src && !isOwnAddress(src)) return console.warn(`octolod: this page shows only its own site's models, not ${src}`);
  if (src && src !== ownModel) viewer.open(src);
  applyLink(viewer, query);
}

function writeAddress(): void {
  if (!viewer.view) return;
  const query = new URLSearchParams(location.search);
  updateLink(viewer, query, ownModel);
  const search = String(query).replaceAll('%2C', ',');
  history.replaceState(null, '', `${location.pathname}${search && '?'}${search}${location.hash}`);
}

/** A curator's work outlasts a reload, where the browser allows storage. */
const draftKey = (): string => `octolod-tour ${viewer.model?.name} ${viewer.model?.min} ${viewer.model?.max}`;

function tourOfModel(): TourStop[] {
  if (!isEditor) return viewer.src === ownModel ? parseTour(viewer.dataset.tour ?? '[]') : [];
  try {
    return parseTour(localStorage.getItem(draftKey()) ?? '[]');
  } catch {
    return [];
  }
}

function keepDraft(): void {
  try {
    if (isEditor && viewer.model) localStorage.setItem(draftKey(), formatTour(viewer.tour));
  } catch {
    // The download still works.
  }
}

let timer: ReturnType<typeof setTimeout> | undefined;
let firstView = '';

function writeSoon(): void {
  clearTimeout(timer);
  timer = setTimeout(writeAddress, QUIET_MILLISECONDS);
}

readAddress();
viewer.addEventListener('load', ({ detail: model }) => {
  document.title = (ownModel && viewer.src === ownModel && ownTitle) || (model.title ?? model.name);
  viewer.tour = tourOfModel();
  if (firstView) writeSoon();
  firstView = JSON.stringify(viewer.view);
});
// Until the view changes the address stays as it came, and so fits the model to any window.
viewer.addEventListener(
  'viewchange',
  ({ detail: view }) => (timer !== undefined || JSON.stringify(view) !== firstView) && writeSoon(),
);
viewer.addEventListener('settingschange', writeSoon);
viewer.addEventListener('measure', writeSoon);
viewer.addEventListener('tourchange', keepDraft);
// In a frame, taking the focus would scroll the page around it.
if (top === self) viewer.focus();
