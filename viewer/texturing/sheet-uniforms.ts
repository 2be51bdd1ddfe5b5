import type { TextureInfo } from '../../packages/sheets/index.js';
import type { Lens } from '../camera/lens.js';

/** What takes the shader from view space, in lattice units of `step`, to the finest level's cells. */
export function sheetUniforms(
  { origin, size, finestLevel }: TextureInfo,
  lens: Lens,
  { step, pixelRatio }: { step: number; pixelRatio: number },
): Record<string, number | number[]> {
  const cells = 2 ** finestLevel;
  const eye = lens.eye.map((value, axis) => ((value - origin[axis]) * cells) / size);
  const anchorCell = eye.map((value) => Math.min(Math.max(0, Math.floor(value)), cells));
  const { right, up, back } = lens.axes;
  return {
    finestLevel,
    anchorCell,
    eyeFromAnchor: eye.map((value, axis) => value - anchorCell[axis]),
    viewToCells: [...right, ...up, ...back].map((value) => (value * step * cells) / size),
    pixelAngle: lens.pixel / pixelRatio,
  };
}
