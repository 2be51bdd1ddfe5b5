// A triangle on disk: three corners of two words each (see assembly/corner.ts), then three colours if the mesh has any.
import type { Cell } from './tile-plan.js';

export const recordWords = (coloured: boolean): number => (coloured ? 9 : 6);
/** Records handed to the kernel at a time. */
export const RECORD_BATCH = 2048;

const COORDINATE = 2 ** 21 - 1;

export function cornerCell(records: Uint32Array, at: number): Cell {
  return [
    records[at] & COORDINATE,
    ((records[at] >>> 21) | (records[at + 1] << 11)) & COORDINATE,
    records[at + 1] >>> 10,
  ];
}
