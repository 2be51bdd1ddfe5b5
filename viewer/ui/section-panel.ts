import type { ControlledViewer } from './controlled-viewer.js';
import { AXES, type Section } from '../settings.js';
import type { Widget } from './dom.js';
import { choice, slider, toggle } from './inputs.js';
import { formatLength } from './format.js';

const SLIDER_STEP = 0.002;

/** Through what the camera looks at, taking away the side that it is on. Without an axis, the one that faces it. */
export function sectionFacing({ view }: ControlledViewer, axis?: Section['axis']): Section {
  const { eye, target } = view ?? { eye: [0, 0, 1], target: [0, 0, 0] };
  const offsets = eye.map((value, index) => Math.abs(value - target[index]));
  const index = axis ? AXES.indexOf(axis) : offsets.indexOf(Math.max(...offsets));
  return { axis: AXES[index], position: target[index], flipped: eye[index] < target[index] };
}

export function sectionPanel(viewer: ControlledViewer): Widget[] {
  const section = (): Section => viewer.settings.section ?? sectionFacing(viewer);
  const span = (): { low: number; length: number } => {
    const index = AXES.indexOf(section().axis);
    const [low, high] = [viewer.model?.min[index] ?? 0, viewer.model?.max[index] ?? 0];
    return { low, length: high - low || 1 };
  };
  return [
    choice({
      label: 'Axis',
      options: { x: 'X', y: 'Y', z: 'Z' },
      get: () => section().axis,
      set: (axis) => viewer.configure({ section: sectionFacing(viewer, axis) }),
    }),
    slider({
      label: 'Position',
      range: [0, 1, SLIDER_STEP],
      get: () => (section().position - span().low) / span().length,
      set: (share) => viewer.configure({ section: { ...section(), position: span().low + share * span().length } }),
      text: () => formatLength(section().position, { step: SLIDER_STEP * span().length }),
    }),
    toggle({
      label: 'Keep the other side',
      get: () => section().flipped === true,
      set: (flipped) => viewer.configure({ section: { ...section(), flipped } }),
    }),
  ];
}
