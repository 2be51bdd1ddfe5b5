import { along, AXES, unit, type Section } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import { decimalsFor } from '../camera/view.js';
import { unitsOf } from '../measuring/units.js';
import { axisVector, heightAbove, planeOf, positionThrough } from '../section/plane.js';
import type { ControlledViewer } from './controlled-viewer.js';
import { fixed, group, html, setText, type Widget } from './dom.js';
import { download, WorkStatus } from './downloads.js';
import { choice, fold, numberInput, slider, toggle } from './inputs.js';

const SLIDER_STEP = 0.002;
const DEGREE = Math.PI / 180;
/** With a choice of three axes, this reaches every direction. */
const MOST_DEGREES = 60;

/** Through what the camera looks at, taking away the side that it is on. Without an axis, the one that faces it. */
export function sectionFacing({ view }: ControlledViewer, axis?: Section['axis']): Section {
  const { eye, target } = view ?? { eye: [0, 0, 1], target: [0, 0, 0] };
  const offsets = eye.map((value, index) => Math.abs(value - target[index]));
  const index = axis ? AXES.indexOf(axis) : offsets.indexOf(Math.max(...offsets));
  return { axis: AXES[index], position: target[index], flipped: eye[index] < target[index] };
}

/** The section's own axis, the one that turning leans it toward, and the one that tilting does: upward if it can. */
function leaningAxes({ model, settings }: ControlledViewer, { axis }: Section): number[] {
  const own = AXES.indexOf(axis);
  const up = 'xyz'.indexOf((settings.up === 'auto' ? (model?.up ?? 'y') : settings.up).slice(-1));
  const tilted = up === own ? (own + 2) % 3 : up;
  return [own, 3 - own - tilted, tilted];
}

export function sectionPanel(viewer: ControlledViewer): Widget[] {
  const { strings } = viewer;
  const section = (): Section => viewer.settings.section ?? sectionFacing(viewer);
  const change = (changes: Partial<Section>): void => viewer.configure({ section: { ...section(), ...changes } });
  const box = (): { min: Vector; max: Vector } => viewer.model ?? { min: [0, 0, 0], max: [1, 1, 1] };

  /** The positions at which the plane meets the model's box. */
  const span = (): { low: number; length: number } => {
    const { min, max } = box();
    const positions = Array.from({ length: 8 }, (_, corner) =>
      positionThrough(section(), min.map((low, axis) => ((corner >> axis) & 1 ? max[axis] : low)) as Vector, box()),
    );
    return { low: Math.min(...positions), length: Math.max(...positions) - Math.min(...positions) || 1 };
  };

  // normal = cos(tilt) · (cos(turn) · own + sin(turn) · turned) + sin(tilt) · tilted
  const angles = (): [turn: number, tilt: number] => {
    const axes = leaningAxes(viewer, section());
    const normal = unit(section().normal ?? axisVector(axes[0]));
    const [own, turned, tilted] = axes.map((axis) => normal[axis]);
    return [Math.atan2(turned, own), Math.asin(tilted)].map((angle) => Number((angle / DEGREE).toFixed(3))) as [
      number,
      number,
    ];
  };
  const lean = (which: number, degrees: number): void => {
    const [turn, tilt] = angles()
      .with(which, degrees)
      .map((angle) => angle * DEGREE);
    const parts = [Math.cos(tilt) * Math.cos(turn), Math.cos(tilt) * Math.sin(turn), Math.sin(tilt)];
    const axes = leaningAxes(viewer, section());
    const normal = turn || tilt ? ([0, 1, 2].map((axis) => parts[axes.indexOf(axis)]) as Vector) : undefined;
    // It swings about the part of it that is being looked at.
    const plane = planeOf(section(), box());
    const target = viewer.view?.target ?? plane.point;
    const pivot = along(target, plane.normal, -heightAbove(plane, target));
    change({ normal, position: positionThrough({ ...section(), normal }, pivot, box()) });
  };
  const angleRow = (label: string, which: number): Widget => {
    const value = { get: () => angles()[which], set: (degrees: number) => lean(which, degrees) };
    return group(html('div', { class: 'row typed' }), [
      slider({ ...value, label, range: [-MOST_DEGREES, MOST_DEGREES, 1] }),
      numberInput({ ...value, label: `${label} (°)`, limit: 89, text: () => String(angles()[which]) }),
      fixed(html('span', { class: 'unit' }, '°')),
    ]);
  };

  const symbol = html('span', { class: 'unit' });
  const position = group(html('div', { class: 'row typed' }), [
    slider({
      label: strings.position,
      range: [0, 1, SLIDER_STEP],
      get: () => (section().position - span().low) / span().length,
      set: (share) => {
        const { low, length } = span();
        change({ position: Number((low + share * length).toFixed(decimalsFor(SLIDER_STEP * length))) });
      },
    }),
    numberInput({
      label: strings.typedPosition,
      text: () => String(Number(section().position.toFixed(decimalsFor(viewer.model?.step ?? 1)))),
      set: (typed) => change({ position: typed }),
    }),
    {
      element: symbol,
      refresh: () => setText(symbol, viewer.model ? unitsOf(viewer.model, viewer.settings).symbol : ''),
    },
  ]);

  const status = new WorkStatus(viewer);
  const saveButton = (format: 'svg' | 'dxf'): HTMLElement =>
    status.button(strings[format], async () => {
      const file = await viewer.profile(format);
      if (file) download(viewer, file, `-section.${format}`);
      return file ? undefined : strings.emptyProfile;
    });
  return [
    choice({
      label: strings.axis,
      options: { x: 'X', y: 'Y', z: 'Z' },
      get: () => section().axis,
      set: (axis) => viewer.configure({ section: sectionFacing(viewer, axis) }),
    }),
    position,
    fold(viewer, strings.sectionOptions, [
      angleRow(strings.turn, 0),
      angleRow(strings.tilt, 1),
      toggle({ label: strings.flip, get: () => section().flipped === true, set: (flipped) => change({ flipped }) }),
      fixed(
        html('div', { class: 'row actions' }, html('span', {}, strings.profile), saveButton('svg'), saveButton('dxf')),
      ),
      fixed(status.element),
    ]),
  ];
}
