// A tile of a tileset shows the surface in one cell of the model's octree. Coordinates are those of its lattice.
import type { Header } from '../format/index.js';
import type { Box, Vector } from '../geometry/index.js';

export interface Region {
  level: number;
  cell: Vector;
}

export const WHOLE_MODEL: Region = { level: 0, cell: [0, 0, 0] };

export const nameOf = ({ level, cell }: Region): string => [level, ...cell].join('-');

/** Its place in its parent: x + 2y + 4z. */
export const octantOf = ({ cell: [x, y, z] }: Region): number => (x & 1) + 2 * (y & 1) + 4 * (z & 1);

/** Where its children meet. */
export const middleOf = ({ level, cell }: Region, { latticeDepth }: Header): Vector =>
  cell.map((index) => (index + 0.5) * 2 ** (latticeDepth - level) - 0.5) as Vector;

const inLattice = ({ origin, step }: Header, point: Vector): Vector =>
  point.map((value, axis) => (value - origin[axis]) / step) as Vector;

/** Its sides lie between lattice points. One that cuts nothing off is infinitely far. */
export function boxOf({ level, cell }: Region, header: Header): Box {
  const side = 2 ** (header.latticeDepth - level);
  const [low, high] = [inLattice(header, header.min), inLattice(header, header.max)];
  const min = cell.map((index, axis) => (index > 0 && index * side > low[axis] ? index * side - 0.5 : -Infinity));
  const max = cell.map((index, axis) => ((index + 1) * side - 1 < high[axis] ? (index + 1) * side - 0.5 : Infinity));
  return { min: min as Vector, max: max as Vector };
}

/** Those that meet the model's box. */
export function childrenOf({ level, cell }: Region, header: Header): Region[] {
  const side = 2 ** (header.latticeDepth - level - 1);
  const [low, high] = [header.min, header.max].map((corner) => inLattice(header, corner).map(Math.round));
  return Array.from({ length: 8 }, (_, octant) => ({
    level: level + 1,
    cell: cell.map((index, axis) => 2 * index + ((octant >> axis) & 1)) as Vector,
  })).filter((child) =>
    child.cell.every((index, axis) => index * side <= high[axis] && (index + 1) * side > low[axis]),
  );
}
