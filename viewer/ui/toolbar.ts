import { annotatePanel } from '../annotations/annotate-panel.js';
import { tourPanel } from '../annotations/tour-panel.js';
import type { ControlledViewer } from './controlled-viewer.js';
import { displayPanel } from './display-panel.js';
import { group, html, type Widget } from './dom.js';
import { icon, type IconName } from './icons.js';
import { FIRST_LIGHT, lightPanel } from './light-panel.js';
import { measurePanel } from './measure-panel.js';
import { morePanel } from './more-panel.js';
import { sectionFacing, sectionPanel } from './section-panel.js';
import { viewPanel } from './view-panel.js';

interface Tool {
  /** Without one, the button only resets the view. */
  panel?(viewer: ControlledViewer): Widget[];
  /** For a tool that stays on when its panel closes. */
  mode?: { isOn(viewer: ControlledViewer): boolean; turn(viewer: ControlledViewer, on: boolean): void };
}

/** In their order in the toolbar. */
const TOOLS: Record<IconName, Tool> = {
  reset: {},
  tour: { panel: tourPanel },
  view: { panel: viewPanel },
  light: {
    panel: lightPanel,
    mode: {
      isOn: ({ settings }) => settings.light !== null,
      turn: (viewer, on) => viewer.configure({ light: on ? FIRST_LIGHT : null }),
    },
  },
  measure: {
    panel: measurePanel,
    mode: { isOn: ({ settings }) => settings.measuring, turn: (viewer, measuring) => viewer.configure({ measuring }) },
  },
  section: {
    panel: sectionPanel,
    mode: {
      isOn: ({ settings }) => settings.section !== null,
      turn: (viewer, on) => viewer.configure({ section: on ? sectionFacing(viewer) : null }),
    },
  },
  display: { panel: displayPanel },
  annotate: { panel: annotatePanel },
  more: { panel: morePanel },
};

/** Reads the `tools` attribute. The tour is content, so it is always there when it has stops. */
function chosenTools(viewer: ControlledViewer): IconName[] {
  const words = (viewer.getAttribute('tools') ?? 'default').toLowerCase().split(/[\s,]+/);
  return (Object.keys(TOOLS) as IconName[]).filter(
    (name) => name === 'tour' || words.includes(name) || (words.includes('default') && name !== 'annotate'),
  );
}

/**
 * The row of tools, and above it one panel at a time. A tool's button opens its panel, and a second press puts the tool
 * away.
 */
export function toolbar(viewer: ControlledViewer, frame: HTMLElement, signal: AbortSignal): Widget {
  const { strings } = viewer;
  let open: IconName | undefined;
  const press = (name: IconName): void => {
    const { panel, mode } = TOOLS[name];
    if (!panel) return viewer.reset();
    const opens = open !== name;
    open = opens ? name : undefined;
    if (mode?.isOn(viewer) === !opens) mode.turn(viewer, opens);
    refresh();
  };
  const items = chosenTools(viewer).map((name) => {
    const button = html(
      'button',
      { type: 'button', class: 'tool', title: strings[name] },
      icon(name),
      html('span', {}, strings[name]),
    );
    button.addEventListener('click', () => press(name));
    const widgets = TOOLS[name].panel?.(viewer);
    const box = html('div', { class: `panel ${name}-panel`, role: 'group', 'aria-label': strings[name] });
    return { name, button, panel: widgets && group(box, widgets) };
  });
  const row = html(
    'div',
    { class: 'tools', role: 'group', 'aria-label': strings.tools },
    ...items.map(({ button }) => button),
  );
  const element = html(
    'div',
    { class: 'dock', part: 'toolbar' },
    row,
    ...items.flatMap(({ panel }) => panel?.element ?? []),
  );

  /** The tour opens by itself when it arrives, and when a visitor chooses a stop. */
  let tourState = '';
  function followTour(): void {
    const hasTour = viewer.tour.length > 0;
    const isNews = tourState !== (tourState = `${hasTour} ${viewer.tourStop}`);
    if (isNews && hasTour && open !== 'annotate' && (viewer.tourStop >= 0 || !open)) open = 'tour';
    if (!hasTour && open === 'tour') open = undefined;
  }

  function refresh(): void {
    element.hidden = !viewer.view;
    if (element.hidden) tourState = '';
    if (element.hidden || (open && TOOLS[open].mode?.isOn(viewer) === false)) open = undefined;
    if (!element.hidden) followTour();
    for (const { name, panel, button } of items) {
      const { mode } = TOOLS[name];
      button.hidden = name === 'tour' && viewer.tour.length === 0;
      if (mode) button.ariaPressed = String(mode.isOn(viewer));
      if (!panel) continue;
      button.ariaExpanded = String(name === open);
      panel.element.hidden = name !== open;
      if (name === open) panel.refresh();
    }
    row.hidden = items.every(({ button }) => button.hidden);
    if (!element.hidden) dropLabelsThatCollide();
  }

  let fitted = '';
  function dropLabelsThatCollide(): void {
    // Measuring forces a layout, so it is done only when the answer may have changed.
    if (fitted === (fitted = `${frame.dataset.size} ${viewer.tour.length > 0}`)) return;
    row.classList.remove('icons-only');
    const collides = items.some(({ button }) => (button.lastChild as HTMLElement).offsetWidth > button.clientWidth);
    row.classList.toggle('icons-only', collides);
  }

  const closeOnEscape = ({ key }: KeyboardEvent): void => {
    if (key !== 'Escape' || !open) return;
    items.find(({ name }) => name === open)?.button.focus();
    open = undefined;
    refresh();
  };
  frame.addEventListener('keydown', closeOnEscape, { signal });
  return { element, refresh };
}
