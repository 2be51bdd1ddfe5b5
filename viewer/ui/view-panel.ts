import { STANDARD_VIEWS, type StandardView } from '../../packages/exhibit/index.js';
import type { ControlledViewer } from './controlled-viewer.js';
import { fixed, html, type Widget } from './dom.js';
import { button, choice } from './inputs.js';

export function viewPanel(viewer: ControlledViewer): Widget[] {
  const { strings } = viewer;
  const sides = (Object.keys(STANDARD_VIEWS) as StandardView[]).map((side) =>
    button(strings[side], () => viewer.reset(side)),
  );
  const flyingHelp = html(
    'p',
    { class: 'hint' },
    html('span', { class: 'for-mouse' }, strings.flyByKeys),
    html('span', { class: 'for-touch' }, strings.flyByTouch),
  );
  // Flying forward changes nothing in an orthographic picture, so each turns the other off.
  return [
    fixed(html('div', { class: 'sides', role: 'group', 'aria-label': strings.side }, ...sides)),
    choice({
      label: strings.projection,
      options: { perspective: strings.perspective, orthographic: strings.orthographic },
      get: () => viewer.settings.projection,
      set: (projection) => viewer.configure({ projection, navigation: 'orbit' }),
    }),
    choice({
      label: strings.navigation,
      options: { orbit: strings.orbit, fly: strings.fly },
      get: () => viewer.settings.navigation,
      set: (navigation) => viewer.configure({ navigation, projection: 'perspective' }),
    }),
    { element: flyingHelp, refresh: () => void (flyingHelp.hidden = viewer.settings.navigation !== 'fly') },
  ];
}
