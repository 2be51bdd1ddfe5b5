import type { Frame } from '../../packages/exhibit/index.js';
import { annotationLayer } from '../annotations/annotation-layer.js';
import { ScrollGuard } from '../camera/scroll-guard.js';
import { fillIn } from '../strings.js';
import type { ControlledViewer } from './controlled-viewer.js';
import { html, setText, type Widget } from './dom.js';
import { legend } from './legend.js';
import { caption, notice, poster, titleOf } from './notices.js';
import { acceptDrops } from './open-controls.js';
import overlayStyles from './overlay.css';
import panelStyles from './panels.css';
import styles from './styles.css';
import { toolbar } from './toolbar.js';

const HINT_MILLISECONDS = 1600;
/** Between the model and the controls, in CSS pixels. */
const CLEARANCE = 2;
const GAUGE_MARGIN = 24;
/** A viewer this wide has room for the gauges on either side of the toolbar. */
const ROOM_BESIDE_TOOLS = 840;

let sheet: CSSStyleSheet | undefined;

/** The element's shadow tree. It works through the element's public members alone. */
export class Interface {
  /** Holds the picture, and takes the gestures. */
  readonly surface = html('div', { class: 'surface', tabindex: '0', role: 'application', 'aria-describedby': 'keys' });
  /** Holds the surface and the controls. */
  readonly frame = html('div', { class: 'frame' }, this.surface, html('div', { class: 'activity' }));
  readonly scrollGuard: ScrollGuard;
  /** How far above the bottom the scale bar and the north arrow are clear of the toolbar. */
  gaugeLift = GAUGE_MARGIN;
  private readonly keys = html('div', { id: 'keys', hidden: '' });
  private readonly hint = html('div', { class: 'scroll-hint', 'aria-hidden': 'true' });
  private readonly layers: Widget[];
  private controls: Widget[] = [];
  private listening = new AbortController();
  private hintTimer?: ReturnType<typeof setTimeout>;
  private state: 'waiting' | 'busy' | 'idle' = 'waiting';

  constructor(private readonly viewer: ControlledViewer) {
    const { frame, surface } = this;
    this.scrollGuard = new ScrollGuard(viewer, (device) => this.showHint(device));
    this.layers = [poster(viewer), annotationLayer(viewer)];
    surface.append(html('div', { class: 'crosshair' }));
    frame.append(this.keys, ...this.layers.map(({ element }) => element), this.hint);
    acceptDrops(viewer, frame);
    // The focus ring and the crosshair are for someone who steers by keys, not for a page that just took the focus.
    frame.addEventListener('keyup', () => frame.classList.add('by-keys'));
    frame.addEventListener('pointerdown', () => frame.classList.remove('by-keys'));
    new ResizeObserver(([{ contentRect }]) => {
      frame.dataset.size = `${contentRect.width} ${contentRect.height}`;
      this.matchPlateToText();
      this.refresh();
      this.obstacles();
    }).observe(frame);

    if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(styles + overlayStyles + panelStyles);
    const root = viewer.attachShadow({ mode: 'open', delegatesFocus: true });
    root.adoptedStyleSheets = [sheet];
    root.append(frame);
  }

  /** Makes the controls anew, for other tools or strings. */
  rebuild(): void {
    const { viewer, frame } = this;
    this.listening.abort();
    this.listening = new AbortController();
    for (const { element } of this.controls) element.remove();
    this.controls = [
      caption(viewer),
      legend(viewer),
      notice(viewer, () => this.state !== 'idle'),
      toolbar(viewer, frame, this.listening.signal),
    ];
    frame.append(...this.controls.map(({ element }) => element));
    setText(this.keys, viewer.strings.keys);
    this.refresh();
  }

  /** Shows the viewer's present state: `waiting` to come on screen, `busy` while more is on its way, or `idle`. */
  refresh(state = this.state): void {
    const { viewer, frame, surface } = this;
    this.state = state;
    frame.classList.toggle('busy', state === 'busy');
    frame.classList.toggle('measuring', viewer.settings.measuring);
    const [title, alt] = [titleOf(viewer), viewer.getAttribute('alt')];
    const name = title ? fillIn(viewer.strings.namedModel, { name: title }) : viewer.strings.model;
    if (surface.ariaLabel !== (alt ? `${name}. ${alt}` : name)) surface.ariaLabel = alt ? `${name}. ${alt}` : name;
    for (const widget of [...this.layers, ...this.controls]) widget.refresh();
  }

  /** The caption's text has the page's `color`, on any background. So it gets a light or a dark plate to suit. */
  private matchPlateToText(): void {
    const probe = html('canvas', { width: '1', height: '1' }).getContext('2d', { willReadFrequently: true });
    if (!probe) return;
    probe.fillStyle = getComputedStyle(this.viewer).color || 'white';
    probe.fillRect(0, 0, 1, 1);
    const [red, green, blue] = probe.getImageData(0, 0, 1, 1).data;
    this.frame.classList.toggle('dark-text', 0.2126 * red + 0.7152 * green + 0.0722 * blue < 120);
  }

  /** Measures the controls, and returns what the first view must keep clear of. */
  obstacles(): Pick<Frame, 'foot' | 'caption'> {
    const { frame } = this;
    const shown = (selector: string): HTMLElement[] =>
      [...frame.querySelectorAll<HTMLElement>(selector)].filter(({ offsetHeight }) => offsetHeight > 0);
    const [[box], [tools]] = [shown('.caption'), shown('.tools')];
    const heightOf = ({ offsetTop, offsetParent }: HTMLElement): number =>
      frame.clientHeight - offsetTop - (offsetParent as HTMLElement).offsetTop;
    const isCramped = tools && frame.clientWidth < ROOM_BESIDE_TOOLS;
    this.gaugeLift = isCramped ? heightOf(tools) + GAUGE_MARGIN / 2 : GAUGE_MARGIN;
    const below = shown('.tools, .tour-panel').filter(({ offsetLeft }) => offsetLeft < frame.clientWidth / 2);
    return {
      foot: Math.max(0, ...below.map((control) => heightOf(control) + CLEARANCE)),
      caption: box && { right: box.offsetLeft + box.offsetWidth, bottom: box.offsetTop + box.offsetHeight + CLEARANCE },
    };
  }

  private showHint(device: 'mouse' | 'touch'): void {
    const {
      hint,
      viewer: { strings },
    } = this;
    setText(hint, device === 'mouse' ? strings.scrollHint : strings.swipeHint);
    hint.classList.add('shown');
    clearTimeout(this.hintTimer);
    this.hintTimer = setTimeout(() => hint.classList.remove('shown'), HINT_MILLISECONDS);
  }
}
