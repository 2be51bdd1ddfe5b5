// Indexed input is two tables of fixed-size records: in the user's own file where its format
// allows, and otherwise in scratch files. These types say where the records are, and what is in them.
import type { Schema } from '../../attributes/index.js';
import type { Block } from '../block.js';
import type { Scalar } from './scalar.js';

/** Where one number lies in a record. */
export type Slot = [offset: number, type: Scalar];

export interface StoredField {
  name: string;
  slot: Slot;
}

export const slotOf = ({ fields }: { fields?: StoredField[] }, name: string): Slot | undefined =>
  fields?.find((field) => field.name === name)?.slot;

export interface VertexLayout {
  stride: number;
  bigEndian?: boolean;
  /** With only two slots, z is 0. */
  position: Slot[];
  colour?: { channels: Slot[]; full: number };
  fields?: StoredField[];
}

export interface VertexSegment {
  path: string;
  offset: number;
  count: number;
  layout: VertexLayout;
}

export interface VertexTable {
  count: number;
  segments: VertexSegment[];
  /** Whether the coordinates were parsed from decimal text. */
  decimal?: boolean;
  /** The mesh's vertex fields, which are decoded with each vertex. They are NaN where a segment lacks them. */
  fields?: Schema;
}

/** The tables that faces refer to. */
export type TableName = 'vertices' | 'uvs';

/** One record per triangle. The optional numbers are offsets in the record. */
export interface FaceLayout {
  stride: number;
  bigEndian?: boolean;
  /** Three 32-bit vertex numbers. */
  vertices: number;
  /** Three 32-bit numbers of texture coordinates. */
  uvs?: number;
  /** A byte that must be 3. */
  cornerCount?: number;
  /** Three bytes: red, green and blue. */
  colour?: number;
  /** A 32-bit style: see below. */
  style?: number;
  fields?: StoredField[];
}

export interface FaceBlock extends Block {
  layout: FaceLayout;
  /** The number in its file of the first face, for a block whose vertex numbers are still unchecked. */
  firstFace?: number;
  /** Added to the records' vertex and texture numbers, where a task numbered its own from zero. */
  bases?: Record<TableName, number>;
}

// A face's style is one word:
//
//   bits 0 to 23   its colour if bit 24 is set, or the number of its texture if bit 25 is
//   bit 26         set if it belongs to the same polygon as the triangle before
export const STYLE_VALUE = 2 ** 24 - 1;
export const HAS_COLOUR = 2 ** 24;
export const HAS_TEXTURE = 2 ** 25;
/** A polygon is stored as a fan, in which every triangle but the first has this flag. */
export const CONTINUES_POLYGON = 2 ** 26;

/** Wider records are not read in place, since a buffer must hold many. */
export const WIDEST_RECORD = 4096;
export const MOST_VERTICES = 2 ** 32 - 1;
export const MOST_CORNERS = 2 ** 14;

/** Pass the numbers as the file has them: from 1 in OBJ, and otherwise from 0. */
export const describeBadIndex = (face: number, vertex: number, vertices: number): string =>
  `face ${face} names vertex ${vertex}, which is out of range, as there are ${vertices} vertices`;

export const describeLargeFace = (): string =>
  `a face has more than the ${MOST_CORNERS} corners that a polygon may have`;
