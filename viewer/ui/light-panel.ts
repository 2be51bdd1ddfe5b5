import type { ControlledViewer } from './controlled-viewer.js';
import type { RakingLight } from '../../packages/exhibit/index.js';
import { group, html, type Widget } from './dom.js';
import { slider } from './inputs.js';

export const FIRST_LIGHT: RakingLight = { direction: 300, height: 20 };

const DEGREE = Math.PI / 180;

export function lightPanel(viewer: ControlledViewer): Widget[] {
  const light = (): RakingLight => viewer.settings.light ?? FIRST_LIGHT;
  const angle = (label: string, name: keyof RakingLight, most: number): Widget =>
    slider({
      label,
      range: [0, most, 1],
      get: () => light()[name],
      set: (degrees) => viewer.configure({ light: { ...light(), [name]: degrees } }),
      text: () => `${Math.round(light()[name])}°`,
    });
  const sliders = group(html('div', { class: 'stack' }), [
    angle(viewer.strings.direction, 'direction', 360),
    angle(viewer.strings.height, 'height', 90),
  ]);
  return [
    group(html('div', { class: 'beside' }), [
      dome(viewer.strings.dragLight, light, (moved) => viewer.configure({ light: moved })),
      sliders,
    ]),
  ];
}

/** The sky over the screen, seen from above: the rim grazes, and the middle shines from the eye. */
function dome(title: string, get: () => RakingLight, set: (light: RakingLight) => void): Widget {
  const sun = html('div', { class: 'sun' });
  const element = html('div', { class: 'dome', title, 'aria-hidden': 'true' }, sun);
  const drag = ({ clientX, clientY }: PointerEvent): void => {
    const { left, top, width, height } = element.getBoundingClientRect();
    const [x, y] = [(2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height];
    set({
      direction: Math.round(Math.atan2(x, y) / DEGREE + 360) % 360,
      height: Math.round(90 * Math.max(0, 1 - Math.hypot(x, y))),
    });
  };
  element.addEventListener('pointerdown', (event) => {
    element.setPointerCapture(event.pointerId);
    drag(event);
  });
  element.addEventListener('pointermove', (event) => element.hasPointerCapture(event.pointerId) && drag(event));
  return {
    element,
    refresh: () => {
      const { direction, height } = get();
      const radius = 50 * (1 - height / 90);
      element.style.setProperty('--x', `${50 + radius * Math.sin(direction * DEGREE)}%`);
      element.style.setProperty('--y', `${50 - radius * Math.cos(direction * DEGREE)}%`);
    },
  };
}
