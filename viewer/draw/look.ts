// What the settings make of a model's surface: the shader's features, and their uniforms.
import type { Vector } from '../../packages/geometry/index.js';
import type { ViewerField } from '../fields/colour-map.js';
import { fieldUniforms } from '../fields/field-shader.js';
import { shownField } from '../fields/shown-field.js';
import type { RakingLight } from '../../packages/exhibit/index.js';
import type { ViewerSettings } from '../settings.js';
import type { Feature } from './fragment-shader.js';
import { COLOURINGS } from './vertex-shader.js';

export type Uniforms = Record<string, number | ArrayLike<number>>;

export interface Surface {
  colouring: string;
  textured: boolean;
  fields: ViewerField[];
}

const DEGREE = Math.PI / 180;
/** A photographed colour has light and shade in it already, so it gets less of ours, and less gloss. */
const RELIEF = { stone: [1, 0.07], painted: [0.55, 0.015] };

export function lookOf(model: Surface, settings: ViewerSettings): { features: Feature[]; uniforms: Uniforms } {
  const { shading, light, lighting, section } = settings;
  const map = shownField(model, settings);
  const colouring = map ? 'plain' : settings.colouring;
  const shown = colouring === 'normal' || (colouring === 'model' && model.colouring === 'none') ? 'plain' : colouring;
  const features: Feature[] = section ? ['SECTIONED'] : [];
  if (map) features.push('FIELD');
  if (map?.field.isLabel) features.push('LABELS');
  if (colouring === 'normal') features.push('NORMALS');
  else if (light) features.push('RAKING');
  else if (lighting === 'auto' && colouring === 'model' && model.textured) features.push('STUDIO_WHERE_PLAIN');
  else if (lighting !== 'unlit') features.push('STUDIO');
  return {
    features,
    uniforms: {
      colouring: COLOURINGS[shown],
      faceted: shading === 'smooth' ? 0 : 1,
      relief: shown === 'model' || map ? RELIEF.painted : RELIEF.stone,
      raking: light ? towardLight(light) : [0, 0, 1],
      ...(map && fieldUniforms(map)),
    },
  };
}

function towardLight({ direction, height }: RakingLight): Vector {
  const across = Math.cos(height * DEGREE);
  return [across * Math.sin(direction * DEGREE), across * Math.cos(direction * DEGREE), Math.sin(height * DEGREE)];
}
