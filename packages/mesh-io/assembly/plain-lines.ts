// Reads runs of plain lines of text. `../text/plain-lines.ts` is the host.
// Each function starts at a word, stops before the first line that is not plain, and returns how many lines it took.
// The byte at `end` is a line feed, which stops every loop, but the line there may go on in the next chunk.

const TAB = 9,
  LINE_FEED = 10,
  RETURN = 13,
  SPACE = 32,
  HASH = 35,
  MINUS = 45,
  POINT = 46,
  SLASH = 47,
  ZERO = 48;
/** More could overflow 64 bits. */
const MOST_DIGITS: usize = 18;
/** As `Scanner.readDigits`. */
const MOST_INDEX_DIGITS: usize = 15;
const LARGEST_EXACT: u64 = 1 << 53;

let stop: usize = 0;

/** The end of the last line taken. */
export function stoppedAt(): usize {
  return stop;
}

/** Passes over lines that start with the word `keyword`, or with any word if it is zero. */
export function skipLines(start: usize, end: usize, keyword: i32): i32 {
  let lines = 0;
  for (let at = start; at < end && startsWith(at, keyword); lines++) {
    let ends = lineEndsAt(at);
    while (ends === 0) ends = lineEndsAt((at += 16));
    at += ctz(ends);
    if (at >= end) break;
    at = takeLine(at);
  }
  return lines;
}

/** Lines of `columns` decimals, after any keyword, as doubles at `out`. */
export function readDecimals(start: usize, end: usize, keyword: i32, columns: i32, out: usize, most: i32): i32 {
  let lines = 0;
  for (let at = start; lines < most && at < end && startsWith(at, keyword); lines++) {
    at = skipBlanks(at + usize(keyword !== 0));
    for (let column = 0; column < columns; column++, out += 8) {
      const negative = load<u8>(at) === MINUS,
        first = at + usize(negative);
      let mantissa: u64 = 0,
        divisor: u64 = 1;
      for (at = first; isDigit(at); at++) mantissa = 10 * mantissa + digitAt(at);
      if (at === first) return lines;
      if (load<u8>(at) === POINT) for (at++; isDigit(at); at++, divisor *= 10) mantissa = 10 * mantissa + digitAt(at);
      if (at - first > MOST_DIGITS || mantissa > LARGEST_EXACT || i32(load<u8>(at)) > SPACE) return lines;
      // One division of two exact doubles rounds correctly.
      const value = f64(i64(mantissa)) / f64(i64(divisor));
      store<f64>(out, negative ? -value : value);
      at = skipBlanks(at);
    }
    if (!endsLine(at, end)) break;
    at = takeLine(at);
  }
  return lines;
}

/**
 * Lines of a keyword and three vertices, which are numbered from `first`, as 32-bit numbers from zero at `out`.
 * Each may be followed by up to `extras` numbers, each after a slash, which are ignored.
 */
export function readTriangles(
  start: usize,
  end: usize,
  keyword: i32,
  first: u32,
  vertices: u32,
  extras: i32,
  out: usize,
  most: i32,
): i32 {
  let lines = 0;
  for (let at = start; lines < most && at < end && startsWith(at, keyword); lines++) {
    at = skipBlanks(at + 1);
    for (let corner = 0; corner < 3; corner++, out += 4) {
      const from = at;
      let vertex: u64 = 0;
      for (; isDigit(at); at++) vertex = 10 * vertex + digitAt(at);
      if (at === from || at - from > MOST_INDEX_DIGITS || vertex - first >= vertices) return lines;
      store<u32>(out, vertex - first);
      for (let extra = 0; extra < extras && load<u8>(at) === SLASH; extra++) {
        for (const last = ++at + MOST_INDEX_DIGITS; isDigit(at) && at < last;) at++;
      }
      if (i32(load<u8>(at)) > SPACE) return lines;
      at = skipBlanks(at);
    }
    if (!endsLine(at, end)) break;
    at = takeLine(at);
  }
  return lines;
}

function startsWith(at: usize, keyword: i32): bool {
  const byte = i32(load<u8>(at));
  return keyword === 0 ? byte > SPACE && byte !== HASH : byte === keyword && load<u8>(at, 1) === SPACE;
}

function digitAt(at: usize): u32 {
  return u32(load<u8>(at)) - ZERO;
}

function isDigit(at: usize): bool {
  return digitAt(at) < 10;
}

function skipBlanks(at: usize): usize {
  while (load<u8>(at) === SPACE || load<u8>(at) === TAB) at++;
  return at;
}

/** A bit for each of sixteen bytes. */
function lineEndsAt(at: usize): i32 {
  const bytes = v128.load(at);
  return i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(i8(LINE_FEED))), i8x16.eq(bytes, i8x16.splat(i8(RETURN)))));
}

function endsLine(at: usize, end: usize): bool {
  return at < end && (load<u8>(at) === LINE_FEED || load<u8>(at) === RETURN);
}

/** Given the end of a line, returns the start of the next. */
function takeLine(at: usize): usize {
  stop = at;
  return at + 1 + usize(load<u8>(at) === RETURN && load<u8>(at, 1) === LINE_FEED);
}
