import type { ControlledViewer } from './controlled-viewer.js';
import { group, html } from './dom.js';
import { legend } from './legend.js';
import { caption, notice } from './notices.js';
import { acceptDrops } from './open-controls.js';
import styles from './styles.css';
import { toolbar } from './toolbar.js';

/** The element's shadow tree. It works through the element's public members alone. */
export interface Interface {
  frame: HTMLElement;
  surface: HTMLElement;
  /** Shows the viewer's present state. `busy` is whether more is on its way, and stays as it was if left out. */
  refresh(busy?: boolean): void;
}

const SURFACE_LABEL = '3D model. Arrow keys turn it, plus and minus zoom, and Home resets the view.';

export function buildInterface(viewer: ControlledViewer): Interface {
  const surface = html(
    'div',
    { class: 'surface', tabindex: '0', role: 'application', 'aria-label': SURFACE_LABEL },
    html('div', { class: 'crosshair' }),
  );
  const frame = html('div', { class: 'frame' }, surface, html('div', { class: 'activity' }));
  let isBusy = true;
  const widgets = group(frame, [caption(viewer), legend(viewer), notice(viewer, () => isBusy), toolbar(viewer, frame)]);
  acceptDrops(viewer, frame);
  // The focus ring and the crosshair are for someone who steers by keys, not for a page that has just taken the focus.
  frame.addEventListener('keyup', () => frame.classList.add('by-keys'));
  frame.addEventListener('pointerdown', () => frame.classList.remove('by-keys'));

  const sheet = new CSSStyleSheet();
  sheet.replaceSync(styles);
  const root = viewer.attachShadow({ mode: 'open', delegatesFocus: true });
  root.adoptedStyleSheets = [sheet];
  root.append(frame);

  const refresh = (busy = isBusy): void => {
    isBusy = busy;
    frame.classList.toggle('busy', busy);
    frame.classList.toggle('measuring', viewer.settings.measuring);
    widgets.refresh();
  };
  refresh();
  return { frame, surface, refresh };
}
