// The coding of which patches a side has. docs/sheets-format.md defines it.
import type { BitCoder } from './bit-coder.js';
import { BRICK_CELLS, isPlain, packPatch, patchColumn, patchFrom, patchTo, type BrickPlace } from './bricks.js';

/** The patches of one brick that have one direction. Sides are what sheets hold, so a far side need not be fetched. */
export interface SideKey extends BrickPlace {
  direction: number;
  /** Those of all its brick's sides, as bits. */
  directions: number;
}

/** Where a brick has only one side, the patches of a column cover all of it. */
export const isAlone = ({ direction, directions }: SideKey): boolean => directions === 1 << direction;

export interface Side extends SideKey {
  /** Packed, in rising order. */
  patches: number[];
}

const LAST = BRICK_CELLS - 1;
/** In place of a neighbouring column's depth. */
const EMPTY = 4;
const OUTSIDE = 5;

// Where each kind of context starts.
const OCCUPIED = 0;
const ANOTHER = OCCUPIED + 2 * 27;
const PLAIN = ANOTHER + 2;
const LATER_FROM = PLAIN + 2;
const FROM = LATER_FROM + 3;
const TO = FROM + 36 * 3;
export const SIDE_CONTEXTS = TO + 4 * 4 * 3;

/** Of each column's first patch in the side being coded. */
const froms = new Uint8Array(BRICK_CELLS ** 2);
const tos = new Uint8Array(BRICK_CELLS ** 2);

/** Returns the side's patches. An encoder is `given` them, and a decoder an empty list. */
export function codeSide(coder: BitCoder, side: SideKey, given: readonly number[]): number[] {
  const { direction } = side;
  const alone = isAlone(side);
  const patches: number[] = [];
  const kind = alone ? 1 : 0;
  const givenIn = (column: number): boolean =>
    patches.length < given.length && patchColumn(given[patches.length]) === column;
  let plain = false;
  for (let column = 0; column < BRICK_CELLS ** 2; column++) {
    const u = column & LAST;
    const v = column >> 2;
    const left = u > 0 ? froms[column - 1] : OUTSIDE;
    const above = v > 0 ? froms[column - BRICK_CELLS] : OUTSIDE;
    const aboveRight = v > 0 && u < LAST ? froms[column - LAST] : OUTSIDE;
    const around = 9 * presence(left) + 3 * presence(above) + presence(aboveRight);
    froms[column] = EMPTY;
    let more = coder.bit(OCCUPIED + 27 * kind + around, givenIn(column));
    for (let lowest = 0; more;) {
      const wanted = given[patches.length] ?? 0;
      let from = lowest;
      let to = LAST;
      plain = coder.bit(PLAIN + Number(plain), isPlain(wanted));
      if (!alone) {
        from = coder.unary(lowest > 0 ? LATER_FROM : FROM + 3 * (6 * left + above), lowest, LAST, patchFrom(wanted));
        const beside = left < EMPTY ? tos[column - 1] : above < EMPTY ? tos[column - BRICK_CELLS] : from;
        to = coder.unary(TO + 3 * (4 * from + beside), from, LAST, patchTo(wanted));
      } else if (from < LAST && coder.bit(ANOTHER + kind, patchTo(wanted) < LAST)) {
        to = coder.unary(TO + 3 * 4 * from, from, LAST - 1, patchTo(wanted));
      }
      patches.push(packPatch({ direction, u, v, from, to, plain }));
      if (lowest === 0) {
        froms[column] = from;
        tos[column] = to;
      }
      lowest = to + 1;
      more = to < LAST && (alone || coder.bit(ANOTHER + kind, givenIn(column)));
    }
  }
  return patches;
}

/** 0 for a column with a patch, 1 for an empty one, and 2 outside the brick. */
const presence = (from: number): number => Math.max(0, from - LAST);

/** Stretches sorted patches of one direction over their whole columns. A gap is shared by the patches around it. */
export function fillColumns(patches: readonly number[]): number[] {
  const startOf = (at: number): number | undefined =>
    at > 0 && at < patches.length && patchColumn(patches[at - 1]) === patchColumn(patches[at])
      ? (patchTo(patches[at - 1]) + patchFrom(patches[at]) + 1) >> 1
      : undefined;
  const DEPTH_BITS = packPatch({ direction: 0, u: 0, v: 0, from: LAST, to: LAST });
  return patches.map(
    (patch, at) =>
      (patch & ~DEPTH_BITS) |
      packPatch({ direction: 0, u: 0, v: 0, from: startOf(at) ?? 0, to: (startOf(at + 1) ?? BRICK_CELLS) - 1 }),
  );
}
