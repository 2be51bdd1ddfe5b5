// glTF is y-up and in metres. The writer keeps a model's own coordinates, and puts the turn and the scale on its node.
import { METRES_PER_UNIT } from '../../attributes/index.js';
import type { UpAxis } from '../../geometry/index.js';

/** Where a quarter or half turn that takes the up axis to +y sends x, y and z. */
// prettier-ignore
const TURNS: Record<UpAxis, number[][]> = {
  y: [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
  '-y': [[1, 0, 0], [0, -1, 0], [0, 0, -1]],
  z: [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
  '-z': [[1, 0, 0], [0, 0, 1], [0, -1, 0]],
  x: [[0, 1, 0], [-1, 0, 0], [0, 0, 1]],
  '-x': [[0, -1, 0], [1, 0, 0], [0, 0, 1]],
};

export interface Standing {
  up: UpAxis;
  unit?: string;
  /** What the stored positions are relative to, in the model's own coordinates. */
  origin: number[];
}

/** scale * turn * translation(origin), by columns. Undefined if the model is y-up and in metres already. */
export function uprightMatrix({ up, unit = 'm', origin }: Standing): number[] | undefined {
  const scale = Object.hasOwn(METRES_PER_UNIT, unit) ? METRES_PER_UNIT[unit] : 1;
  if (up === 'y' && scale === 1) return undefined;
  const columns = TURNS[up].map((column) => column.map((value) => scale * value));
  const moved = [0, 1, 2].map((row) => columns.reduce((sum, column, axis) => sum + column[row] * origin[axis], 0));
  return [...columns.flatMap((column) => [...column, 0]), ...moved, 1];
}
