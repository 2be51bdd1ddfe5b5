// The scratch records of unwrapping. Positions are in the light mesh's frame: see `Frame`.
import { withFileReader, type Arena, type Records } from '../../disk/index.js';
import type { Vector } from '../../geometry/index.js';

/** A point p is held as (p − centre) · scale, which is within ±1/2, so that floats hold it well. */
export interface Frame {
  centre: Vector;
  scale: number;
}

/** A face of the light mesh: three vertex numbers, then positions and unit normals as floats. */
export const FACE = { positions: 3, normals: 12, words: 21 } as const;

/** A face in its chart: the chart's number in the part, a bit for each side on the chart's border, and u, v floats. */
export const FLAT = { chart: 0, borders: 1, points: 2, words: 8 } as const;

/** A chart's outline is kept as its extent within this many strips, once across v and once across u. */
export const STRIPS = 32;

/**
 * A chart: floats for its size, its area and the directions of u and v in space. Then for each strip two bytes, the
 * least and greatest place of the chart along it, in 255ths of its size.
 */
export const CHART = { width: 0, height: 1, area: 2, u: 3, v: 6, strips: 9, words: 9 + STRIPS } as const;

/** Where a chart lies in the atlas: its lowest corner in texels, after so many quarter turns anticlockwise. */
export const PLACE = { x: 0, y: 1, turns: 2, words: 3 } as const;

/** Reads records `from` up to `to` of a single file. */
export function readRange({ paths, words }: Records, from: number, to: number, arena: Arena): Uint32Array {
  return withFileReader(paths[0], (reader) => reader.read(arena.uint32(words * (to - from)), 4 * words * from));
}
