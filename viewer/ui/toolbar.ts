import type { ControlledViewer } from './controlled-viewer.js';
import { displayPanel } from './display-panel.js';
import { group, html, type Widget } from './dom.js';
import { flyPanel } from './fly-panel.js';
import { icon, type IconName } from './icons.js';
import { FIRST_LIGHT, lightPanel } from './light-panel.js';
import { measurePanel } from './measure-panel.js';
import { morePanel } from './more-panel.js';
import { sectionFacing, sectionPanel } from './section-panel.js';

interface Tool {
  name: IconName;
  label: string;
  panel: Widget[];
  /** For a tool that stays on when its panel closes. */
  mode?: { isOn(): boolean; turn(on: boolean): void };
}

function toolsOf(viewer: ControlledViewer): Tool[] {
  return [
    {
      name: 'fly',
      label: 'Fly',
      panel: flyPanel(),
      mode: {
        isOn: () => viewer.settings.navigation === 'fly',
        turn: (on) => viewer.configure({ navigation: on ? 'fly' : 'orbit' }),
      },
    },
    {
      name: 'light',
      label: 'Light',
      panel: lightPanel(viewer),
      mode: {
        isOn: () => viewer.settings.light !== null,
        turn: (on) => viewer.configure({ light: on ? FIRST_LIGHT : null }),
      },
    },
    {
      name: 'measure',
      label: 'Measure',
      panel: measurePanel(viewer),
      mode: { isOn: () => viewer.settings.measuring, turn: (measuring) => viewer.configure({ measuring }) },
    },
    {
      name: 'section',
      label: 'Section',
      panel: sectionPanel(viewer),
      mode: {
        isOn: () => viewer.settings.section !== null,
        turn: (on) => viewer.configure({ section: on ? sectionFacing(viewer) : null }),
      },
    },
    { name: 'display', label: 'Display', panel: displayPanel(viewer) },
    { name: 'more', label: 'More', panel: morePanel(viewer) },
  ];
}

function toolButton(name: IconName, label: string, onClick: () => void): HTMLButtonElement {
  const element = html('button', { type: 'button', class: 'tool' }, icon(name), html('span', {}, label));
  element.addEventListener('click', onClick);
  return element;
}

/**
 * The row of tools, and above it one panel at a time. A tool's button opens its panel, and a second press puts the tool
 * away.
 */
export function toolbar(viewer: ControlledViewer, frame: HTMLElement): Widget {
  let open: Tool | undefined;
  const items = toolsOf(viewer).map((tool) => ({
    tool,
    panel: group(html('div', { class: 'panel', role: 'group', 'aria-label': tool.label }), tool.panel),
    button: toolButton(tool.name, tool.label, () => {
      const opens = open !== tool;
      open = opens ? tool : undefined;
      if (tool.mode?.isOn() === !opens) tool.mode.turn(opens);
      refresh();
    }),
  }));
  const row = html(
    'div',
    { class: 'tools', role: 'group', 'aria-label': 'Tools' },
    toolButton('reset', 'Reset', () => viewer.reset()),
    ...items.map(({ button }) => button),
  );
  const element = html('div', { class: 'dock', part: 'toolbar' }, row, ...items.map(({ panel }) => panel.element));

  function refresh(): void {
    element.hidden = !viewer.view;
    if (element.hidden || open?.mode?.isOn() === false) open = undefined;
    for (const { tool, panel, button } of items) {
      if (tool.mode) button.ariaPressed = String(tool.mode.isOn());
      button.ariaExpanded = String(tool === open);
      panel.element.hidden = tool !== open;
      if (tool === open) panel.refresh();
    }
  }

  frame.addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape' || !open) return;
    items.find(({ tool }) => tool === open)?.button.focus();
    open = undefined;
    refresh();
  });
  return { element, refresh };
}
