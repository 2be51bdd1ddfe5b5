import type { ControlledViewer } from './controlled-viewer.js';
import { fixed, html, type Widget } from './dom.js';
import { button } from './inputs.js';
import { openAddressForm, openFileButton } from './open-controls.js';

/** What to do, by mouse, by touch and by keyboard. */
const HELP = [
  ['Turn', 'Drag', 'One finger', 'Arrows'],
  ['Slide', 'Right-drag', 'Two fingers', 'Shift + arrows'],
  ['Zoom', 'Scroll', 'Pinch', '+ and −'],
  ['Focus', 'Double-click', 'Double-tap', 'Enter'],
];

/** A download needs its address for a while after the click. */
const DOWNLOAD_MILLISECONDS = 60_000;

export function morePanel(viewer: ControlledViewer): Widget[] {
  const fullScreen = button(
    'Full screen',
    () => void (viewer.matches(':fullscreen') ? document.exitFullscreen() : viewer.requestFullscreen()),
  );
  fullScreen.hidden = !document.fullscreenEnabled;
  const help = HELP.map(([action, mouse, touch, keys]) =>
    html(
      'tr',
      {},
      html('th', { scope: 'row' }, action),
      html('td', { class: 'for-mouse' }, mouse),
      html('td', { class: 'for-touch' }, touch),
      html('td', { class: 'for-mouse' }, keys),
    ),
  );
  return [
    html(
      'div',
      { class: 'row actions' },
      button('Save picture', () => void savePicture(viewer)),
      fullScreen,
      openFileButton(viewer),
    ),
    openAddressForm(viewer),
    html('table', { class: 'help', 'aria-label': 'How to move' }, ...help),
  ].map(fixed);
}

async function savePicture(viewer: ControlledViewer): Promise<void> {
  const href = URL.createObjectURL(await viewer.screenshot());
  html('a', { href, download: `${viewer.model?.name}.png` }).click();
  setTimeout(URL.revokeObjectURL, DOWNLOAD_MILLISECONDS, href);
}
