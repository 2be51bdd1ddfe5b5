// Texture coordinates differ between the faces around a vertex, so a welded mesh keeps them in its face rows, as the
// attributes below. They are not fields: writers turn them into their format's own texture coordinates.
import { RowLayout } from './row-layout.js';
import type { Attribute, Schema } from './schema.js';

/** No input can have such a name, as it has a line break in it. */
const reserved = (name: string): Attribute => ({ name: `\n${name}`, type: 'float32', per: 'face', merge: 'majority' });

/** The number of a face's material, or NaN for none; and u and v at each corner. v runs up the image. */
export const MAPPING: Schema = ['material', 'u0', 'v0', 'u1', 'v1', 'u2', 'v2'].map(reserved);

/** For a normal map: at each corner a unit tangent x, y, z, and w = 1 or -1, with bitangent = w (normal x tangent). */
export const TANGENTS: Schema = [0, 1, 2].flatMap((corner) => [...'xyzw'].map((part) => reserved(`t${part}${corner}`)));

/** The word of a row at which `MAPPING` or `TANGENTS` starts, or -1 if the schema lacks it. */
export function offsetOf(schema: Schema, [first]: Schema): number {
  const layout = new RowLayout(schema);
  return layout.offsets[layout.indexOf(first)] ?? -1;
}

export const withoutMapping = (schema: Schema): Schema => schema.filter(({ name }) => !name.startsWith('\n'));

/** Swaps the texture coordinates of corners 1 and 2, for a face that is turned over. The mapping is at `rows[at]`. */
export function flipMapping(rows: Uint32Array, at: number): void {
  for (let word = at + 3; word < at + 5; word++) {
    const value = rows[word];
    rows[word] = rows[word + 2];
    rows[word + 2] = value;
  }
}

/** Gives a face that fills a hole one texel of the face beside it: that at the first corner of `source`'s mapping. */
export function pinMapping(rows: Uint32Array, at: number, source: Uint32Array | Int32Array, from: number): void {
  rows[at] = source[from];
  for (let word = 0; word < 6; word++) rows[at + 1 + word] = source[from + 1 + (word % 2)];
}
