import type { UpAxis } from '../../packages/geometry/index.js';
import { shownField } from '../fields/shown-field.js';
import type { ViewerSettings } from '../settings.js';
import type { ControlledViewer } from './controlled-viewer.js';
import type { Widget } from './dom.js';
import { fieldChoice, rangeInputs } from './field-controls.js';
import { choice, slider, toggle } from './inputs.js';

const UP_LABELS: Record<UpAxis, string> = { x: 'X', y: 'Y', z: 'Z', '-x': '−X', '-y': '−Y', '-z': '−Z' };

const hasColour = ({ model }: ControlledViewer): boolean => model !== undefined && model.colouring !== 'none';

/** None while a field is on show. */
function shownColouring(viewer: ControlledViewer): ViewerSettings['colouring'] | undefined {
  const { colouring } = viewer.settings;
  if (shownField(viewer.model, viewer.settings)) return undefined;
  return colouring === 'model' && !hasColour(viewer) ? 'plain' : colouring;
}

export function displayPanel(viewer: ControlledViewer): Widget[] {
  return [
    choice({
      label: 'Shading',
      options: { smooth: 'Smooth', flat: 'Flat', wireframe: 'Wireframe' },
      get: () => viewer.settings.shading,
      set: (shading) => viewer.configure({ shading }),
    }),
    choice({
      label: 'Colour',
      options: { model: 'Original', plain: 'Plain', normal: 'Normals', level: 'By level' },
      offers: (colouring) => colouring !== 'model' || hasColour(viewer),
      get: () => shownColouring(viewer),
      set: (colouring) => viewer.configure({ colouring, field: null, fieldRange: null }),
    }),
    fieldChoice(viewer),
    rangeInputs(viewer),
    choice({
      label: 'Lighting',
      options: { auto: 'Auto', studio: 'Studio', unlit: 'Unlit' },
      get: () => viewer.settings.lighting,
      set: (lighting) => viewer.configure({ lighting }),
    }),
    choice({
      label: 'Up',
      options: UP_LABELS,
      get: () => (viewer.settings.up === 'auto' ? (viewer.model?.up ?? 'y') : viewer.settings.up),
      set: (up) => {
        viewer.configure({ up });
        viewer.reset();
      },
    }),
    // Each step to the right is half an octave less error.
    slider({
      label: 'Detail',
      range: [-4, 3, 0.5],
      get: () => Math.min(3, -Math.log2(viewer.settings.tau)),
      set: (octaves) => viewer.configure({ tau: Number((2 ** -octaves).toPrecision(2)) }),
      text: () => `τ ${viewer.settings.tau} px`,
    }),
    toggle({
      label: 'Freeze detail, to see it from outside',
      get: () => viewer.settings.frozen,
      set: (frozen) => viewer.configure({ frozen }),
    }),
  ];
}
