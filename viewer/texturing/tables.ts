// Builds the two tables that `gpu-layout.ts` describes.
import { BRICK_CELLS, DIRECTIONS, isPlain, MAX_SHEET_SIDES } from '../../packages/sheets/index.js';
import { patchColumn, patchFrom, patchTo, type SheetEntry, type Side } from '../../packages/sheets/index.js';
import { BRICK_TABLE_WIDTH, BRICK_WORDS, CELL_TABLE_SIDE, DISTANCE_SHIFT, FIRST_SIDE } from './gpu-layout.js';
import { PLACE_FACTORS, PLAIN_CELL, SIDE_CELLS, SIDE_ON_ITS_WAY, TAG_FACTORS } from './gpu-layout.js';

/** Each cell gets the nearest patch of its column, since a coarse surface strays from the true one. */
export function cellTable(sides: readonly Side[]): Uint16Array<ArrayBuffer> {
  const cells = new Uint16Array(Math.ceil((sides.length * SIDE_CELLS) / CELL_TABLE_SIDE) * CELL_TABLE_SIDE);
  let pictured = 0;
  sides.forEach(({ patches }, side) => {
    for (const patch of patches) {
      const content = isPlain(patch) ? PLAIN_CELL : pictured++;
      for (let depth = 0; depth < BRICK_CELLS; depth++) {
        const at = side * SIDE_CELLS + patchColumn(patch) + BRICK_CELLS ** 2 * depth;
        const remoteness = 1 + Math.max(0, patchFrom(patch) - depth, depth - patchTo(patch));
        if (cells[at] === 0 || remoteness < cells[at] >> DISTANCE_SHIFT)
          cells[at] = content | (remoteness << DISTANCE_SHIFT);
      }
    }
  });
  return cells;
}

/** `sheets` are by slot. */
export function brickTable(sheets: readonly (SheetEntry | undefined)[]): Uint32Array<ArrayBuffer> {
  const sides = sheets.reduce((sum, sheet) => sum + (sheet?.sides.length ?? 0), 0);
  // At most two thirds full, and less since sides share bricks.
  const entries = 2 ** Math.ceil(Math.log2(Math.max(BRICK_TABLE_WIDTH / 2, 1.5 * sides)));
  const table = new Uint32Array(BRICK_WORDS * entries);
  const wordOf = (direction: number): number => direction + (direction < 3 ? 1 : 2);
  sheets.forEach((sheet, slot) =>
    sheet?.sides.forEach(({ x, y, z, direction, directions }, side) => {
      const sum = (by: readonly number[]): number =>
        Math.imul(x, by[0]) + Math.imul(y, by[1]) + Math.imul(z, by[2]) + Math.imul(sheet.level, by[3]);
      const tag = (sum(TAG_FACTORS) | 0x80000000) >>> 0;
      const mixed = sum(PLACE_FACTORS);
      let entry = (Math.imul(mixed ^ (mixed >>> 15), PLACE_FACTORS[0]) >>> 12) & (entries - 1);
      while (table[BRICK_WORDS * entry] !== 0 && table[BRICK_WORDS * entry] !== tag) entry = (entry + 1) % entries;
      const at = BRICK_WORDS * entry;
      if (table[at] === 0) {
        table[at] = tag;
        for (let other = 0; other < DIRECTIONS; other++)
          if (directions & (1 << other)) table[at + wordOf(other)] = SIDE_ON_ITS_WAY;
      }
      table[at + wordOf(direction)] = FIRST_SIDE + slot * MAX_SHEET_SIDES + side;
    }),
  );
  return table;
}
