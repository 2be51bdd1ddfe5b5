// Leica's PTX: text with one or more scans, each a header and then a grid of points in the scanner's own coordinates.
//
//   columns
//   rows
//   the scanner's position, and its three axes   4 lines, which the matrix repeats
//   a 4 x 4 matrix, translation last             4 lines
//   x y z intensity [red green blue]             columns * rows lines; 0 0 0 where no light came back
import type { CloudReader } from '../readers/format.js';
import { combineTables } from '../tables/combine.js';
import { NO_COLOUR, type TableWriter } from '../tables/table-writer.js';
import { withScanner, type Scanner } from '../text/scanner.js';
import { splitText } from '../text/spans.js';

/** Reads a line of at least `least` numbers into the scanner's values, and returns how many it has. */
function readLine(scanner: Scanner, least: number): number {
  if (!scanner.nextWord()) scanner.fail("the file is cut off, or a scan's size is wrong");
  const count = scanner.readNumbers(0, 7);
  if (count < least) scanner.failShort();
  scanner.skipLine();
  return count;
}

function parseScan(scanner: Scanner, tables: TableWriter): void {
  const { values } = scanner;
  const [columns, rows] = [0, 1].map(() => {
    if (readLine(scanner, 1) > 1 || !(Number.isInteger(values[0]) && values[0] >= 0))
      scanner.fail("expected a scan's size, as one whole number");
    return values[0];
  });
  for (let line = 0; line < 4; line++) readLine(scanner, 3);
  const matrix: number[] = [];
  for (let line = 0; line < 4; line++) {
    readLine(scanner, 4);
    matrix.push(...values.subarray(0, 3));
  }
  for (let left = columns * rows; left > 0; left--) {
    const count = readLine(scanner, 3);
    const x = values[0],
      y = values[1],
      z = values[2];
    if (x === 0 && y === 0 && z === 0) continue;
    for (let axis = 0; axis < 3; axis++)
      values[axis] = x * matrix[axis] + y * matrix[3 + axis] + z * matrix[6 + axis] + matrix[9 + axis];
    tables.addVertex(values, 0, count >= 6 ? tables.colourOf(values, count - 3, 'vertex') : NO_COLOUR);
  }
}

export const ptx: CloudReader<{ start: number }, number> = {
  inspect: (file) => ({ start: splitText(file)[0].from }),
  async open({ start }, { notes, parse }) {
    notes.skip("the points' intensity");
    return combineTables(await parse([start]));
  },
  parse: (from, { file, tables, arena }) =>
    withScanner(file, { from, to: file.size }, arena, (scanner) => {
      while (scanner.nextWord()) parseScan(scanner, tables);
    }),
};
