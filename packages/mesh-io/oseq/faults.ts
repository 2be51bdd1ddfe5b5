// What the kernel can find wrong with a block. `malformed-block.ts` puts each into words.
export const ENDS_EARLY = 0;
export const INVALID_TABLE = 1;
export const MISSING_TABLE = 2;
export const LONG_NUMBER = 3;
export const BAD_GATE = 4;
export const BAD_CORNER = 5;
export const BAD_INDEX = 6;
export const REPEATED_VERTEX = 7;
export const MORE_VERTICES = 8;
export const FEWER_VERTICES = 9;
export const BAD_OFF_GRID = 10;
export const OUTSIDE_BOX = 11;
