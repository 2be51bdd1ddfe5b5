import { COMPACT_VERTEX_LAYOUT as COMPACT, FULL_VERTEX_LAYOUT as FULL } from './kernel-exports.js';

/**
 * A batch's vertices are interleaved, and these are the byte offsets of their fields.
 * Positions are in lattice units: model position = `origin + step * position`, from the header.
 */
export const VERTEX_LAYOUT = {
  stride: FULL.bytes,
  /** 3 floats. Whole numbers below 2²¹, so exact. */
  position: (4 * FULL.word.x) as 0,
  /** 3 floats: where the surface was before this vertex appeared. */
  fromPosition: (4 * FULL.word.fromX) as 12,
  /** 1 float: the `epoch` of the update that brought the vertex. Equal in every batch that has it. */
  epoch: (4 * FULL.word.epoch) as 24,
  /** 3 signed bytes, then one from 0 to 127 for how sharply the surface bends here. */
  normal: (4 * FULL.word.normal) as 28,
  /** 3 bytes of sRGB, then the node's level in the octree. */
  colour: (4 * FULL.word.colour) as 32,
  /** As `normal` and `colour`, at `fromPosition`. */
  fromNormal: (4 * FULL.word.fromNormal) as 36,
  fromColour: (4 * FULL.word.fromColour) as 40,
} as const;

/** The same in under half the bytes, for a `Refiner` with the option `compact`. A shader unpacks it. */
export const COMPACT_LAYOUT = {
  /** A batch's `stride` is the first while there is nothing to paint it with, and it then has no `paint`. */
  plainStride: 4 * COMPACT.word.paint,
  paintedStride: COMPACT.bytes,
  /** 4 unsigned shorts: the low 16 bits of x, y and z, and then 5 more bits of each, from the lowest. */
  position: 4 * COMPACT.word.position,
  /** 4 bytes: the normal's octahedral code a, b as in the file, and then that at the start of the slide. */
  normals: 4 * COMPACT.word.normals,
  /** 4 signed bytes x, y, z, e. The vertex slides in from position + (x, y, z) · 2^e. */
  slide: 4 * COMPACT.word.slide,
  /**
   * 4 bytes: how sharply the surface bends, from 0 to 127; that at the start of the slide; the node's level; and the
   * batch's `epoch` less that of the update that started the slide, up to 255.
   */
  traits: 4 * COMPACT.word.traits,
  /** 3 bytes of sRGB or of a field, and those at the start of the slide. */
  paint: 4 * COMPACT.word.paint,
  fromPaint: 4 * COMPACT.word.fromPaint,
} as const;

/** A piece of the cut with its own vertices, fewer than 65,536. */
export interface Batch {
  id: number;
  /** Of the update that brought it. */
  epoch: number;
  vertexCount: number;
  triangleCount: number;
  /** Bytes from one vertex to the next. */
  stride: number;
  /** These two are views of one buffer, which may be longer. The vertices are at its start. */
  vertices: Float32Array<ArrayBuffer>;
  indices: Uint16Array<ArrayBuffer>;
  /** Lowest x, y, z and then highest, in lattice units. */
  bounds: number[];
}

/** Takes one crack-free cut to the next, if applied whole and in order. */
export interface CutUpdate {
  /** Counts updates from 1. */
  epoch: number;
  /** New batches. An id is never used twice: a batch that changes is removed, and another added. */
  batches: Batch[];
  removed: number[];
  /** In the whole cut. */
  triangles: number;
  /** The view's `field`, which every batch now holds. */
  field?: number;
}

/** Writes x, y and z of every `step`th vertex of a compact batch to `points`, and returns how many vertices that is. */
export function unpackPositions({ vertices, vertexCount, stride }: Batch, points: Float32Array, step = 1): number {
  const shorts = new Uint16Array(vertices.buffer),
    count = Math.ceil(vertexCount / step);
  for (let point = 0, at = COMPACT_LAYOUT.position / 2; point < count; point++, at += (step * stride) / 2) {
    for (let axis = 0; axis < 3; axis++)
      points[3 * point + axis] = shorts[at + axis] | (((shorts[at + 3] >> (5 * axis)) & 31) << 16);
  }
  return count;
}
