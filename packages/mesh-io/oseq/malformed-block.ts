import * as faults from './faults.js';

/** Thrown from inside a block, where the file's name is not known. */
export class MalformedBlock extends Error {}

export const CAUSES: Record<number, string> = {
  [faults.ENDS_EARLY]: 'its data ends early',
  [faults.INVALID_TABLE]: 'a code table is invalid',
  [faults.MISSING_TABLE]: 'a code table is missing',
  [faults.LONG_NUMBER]: 'a number is too long',
  [faults.BAD_GATE]: 'a gate is out of range',
  [faults.BAD_CORNER]: 'a corner is out of range',
  [faults.BAD_INDEX]: 'a vertex number is out of range',
  [faults.REPEATED_VERTEX]: 'a triangle repeats a vertex',
  [faults.MORE_VERTICES]: 'it has more vertices than its header says',
  [faults.FEWER_VERTICES]: 'it has fewer vertices than its header says',
  [faults.BAD_OFF_GRID]: 'a vertex off the grid is out of range',
  [faults.OUTSIDE_BOX]: 'a vertex lies outside the bounding box',
};
