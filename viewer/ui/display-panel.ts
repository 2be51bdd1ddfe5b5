import { shownField } from '../fields/shown-field.js';
import type { ViewerSettings } from '../settings.js';
import type { ControlledViewer } from './controlled-viewer.js';
import type { Widget } from './dom.js';
import { fieldChoice, rangeInputs } from './field-controls.js';
import { choice } from './inputs.js';

const hasColour = ({ model }: ControlledViewer): boolean => model !== undefined && model.colouring !== 'none';

/** None while a field is on show. */
function shownColouring(viewer: ControlledViewer): Exclude<ViewerSettings['colouring'], 'level'> | undefined {
  const { colouring } = viewer.settings;
  if (colouring === 'level' || shownField(viewer.model, viewer.settings)) return undefined;
  return colouring === 'model' && !hasColour(viewer) ? 'plain' : colouring;
}

export function displayPanel(viewer: ControlledViewer): Widget[] {
  const { strings } = viewer;
  return [
    choice({
      label: strings.shading,
      options: { smooth: strings.smooth, flat: strings.flat, wireframe: strings.wireframe },
      get: () => viewer.settings.shading,
      set: (shading) => viewer.configure({ shading }),
    }),
    choice({
      label: strings.colour,
      options: { model: strings.original, plain: strings.plain, normal: strings.normals },
      offers: (colouring) => colouring !== 'model' || hasColour(viewer),
      get: () => shownColouring(viewer),
      set: (colouring) => viewer.configure({ colouring, field: null, fieldRange: null }),
    }),
    fieldChoice(viewer),
    rangeInputs(viewer),
    choice({
      label: strings.lighting,
      options: { auto: strings.auto, studio: strings.studio, unlit: strings.unlit },
      get: () => viewer.settings.lighting,
      set: (lighting) => viewer.configure({ lighting }),
    }),
  ];
}
