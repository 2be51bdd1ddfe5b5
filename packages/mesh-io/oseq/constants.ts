// The numbers of docs/oseq-format.md, for the encoder here and the decoder in ../assembly.

/** The most triangles, and the most vertices, in one block. */
export const BLOCK_CAPACITY = 1 << 15;

// A triangle's flags hold two bits for each side, which runs from its corner to the next.
export const ENTERING_EDGE = 0;
export const LEAVING_EDGE = 1;
export const BORDER_EDGE = 2;
/** An edge of three or more triangles, or of two that disagree on orientation. */
export const CUT_EDGE = 3;
/** Shifted left by the corner: no later triangle uses that vertex. */
export const LAST_USE = 64;

// A move is `gate | third << 2 | flags << 4`. The gate says where b is.
export const GATE_AT_SECOND = 0;
export const GATE_AT_THIRD = 1;
export const GATE_ELSEWHERE = 2;
export const NO_GATE = 3;

export const THIRD_NEW = 0;
export const THIRD_BEFORE = 1;
export const THIRD_AFTER = 2;
export const THIRD_STATED = 3;

// A stated corner is either these two bits, for a vertex that the block has not used, or a distance back.
export const FROM_EARLIER_BLOCK = 1;
export const NON_MANIFOLD = 2;
export const FIRST_DISTANCE = 4;

/** A number's symbol is its length in bits, from 0 to 32. */
export const NUMBER_LENGTHS = 33;

// Tables 0 to 3 hold moves, and the others numbers.
export const GATE_TABLE = 4;
export const CORNER_TABLE = 5;
export const INDEX_TABLE = 6;
export const FACE_COLOUR_TABLE = 7;
export const OFF_GRID_TABLE = 8;
/** `NUMBER_LENGTHS` tables for each of up to three groups of vertex words. */
export const RESIDUAL_TABLES = 9;
export const TABLES = RESIDUAL_TABLES + 3 * NUMBER_LENGTHS;

/** The bits of a move, which are also the most that its code has. */
export const MOVE_BITS = 13;
/** The bits of a number's symbol. */
export const NUMBER_BITS = 6;
export const LONGEST_NUMBER_CODE = 9;
/** The bits of a code's length. */
export const LENGTH_BITS = 4;
export const LENGTH_MASK = (1 << LENGTH_BITS) - 1;
/** The entries of all the decoder's tables. Each has one for every value of its longest code's bits. */
export const TABLE_ENTRIES = (GATE_TABLE << MOVE_BITS) + ((TABLES - GATE_TABLE) << LONGEST_NUMBER_CODE);

/** Neither stream of any block is longer. */
export const LARGEST_STREAM = 48 * BLOCK_CAPACITY;

// How a block holds its positions.
export const ON_GRID = 0;
export const AS_FLOATS = 1;
export const AS_DOUBLES = 2;

/** A vertex off the grid lies on one with this many more bits, at most. */
export const FINEST_LEVEL = 24;

/** A vertex has up to three groups of three words: position, the low halves of doubles, and colour. */
export const VERTEX_WORDS = 9;
