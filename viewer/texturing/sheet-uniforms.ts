import type { Vector } from '../../packages/geometry/index.js';
import type { TextureInfo } from '../../packages/sheets/index.js';

/** The space that a shader gives `sheetColour` its arguments in, described in the model's coordinates. */
export interface ShaderFrame {
  eye: Vector;
  /** Three, of unit length and at right angles. */
  axes: Vector[];
  unit: number;
}

/** What takes the shader from its own space to the finest level's cells. */
export function sheetUniforms(
  { origin, size, finestLevel }: TextureInfo,
  { eye, axes, unit }: ShaderFrame,
): Record<string, number | number[]> {
  const cells = 2 ** finestLevel;
  const eyeInCells = eye.map((value, axis) => ((value - origin[axis]) * cells) / size);
  const anchorCell = eyeInCells.map((value) => Math.min(Math.max(0, Math.floor(value)), cells));
  return {
    finestLevel,
    anchorCell,
    eyeFromAnchor: eyeInCells.map((value, axis) => value - anchorCell[axis]),
    toCells: axes.flat().map((value) => (value * unit * cells) / size),
  };
}
