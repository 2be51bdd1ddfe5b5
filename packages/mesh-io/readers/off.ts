import { OctolodError } from '../../errors/index.js';
import { leadingComments, metadataInComments } from '../header-comments.js';
import type { Span } from '../source.js';
import { combineTables } from '../tables/combine.js';
import { describeBadIndex, describeLargeFace, HAS_COLOUR, MOST_CORNERS } from '../tables/layout.js';
import { NO_COLOUR, type TableWriter } from '../tables/table-writer.js';
import { withScanner, type Scanner } from '../text/scanner.js';
import { countLines, runningTotals, splitText } from '../text/spans.js';
import { readHead } from '../unpack.js';
import type { MeshFormat } from './format.js';

const SIGNATURE = /^(\xef\xbb\xbf)?(\s|#[^\r\n]*[\r\n])*(ST)?[CN]{0,2}4?n?OFF(?![a-z])/i;
/** `N` is for normals, and `n` for a stated number of dimensions. */
const KEYWORD = /^(ST)?([CcN]{0,2})(4?)(n?)(?:OFF|off)/;

interface OffHeader {
  vertices: number;
  faces: number;
  /** Whether a fourth coordinate divides the others. */
  homogeneous: boolean;
  /** How many numbers come before a vertex's colour, and after it. */
  beforeColour: number;
  afterColour: number;
  spans: Span[];
}

type OffPlan = Omit<OffHeader, 'spans'> & { span: Span; firstLine: number };

function readHeader(scanner: Scanner): Omit<OffHeader, 'spans'> {
  scanner.nextWord();
  // The keyword is optional, and may run into the first count.
  const [keyword = '', uv = '', extras = '', fourth = '', dimension = ''] =
    KEYWORD.exec(scanner.bytes.toString('latin1', scanner.at, scanner.at + 12)) ?? [];
  scanner.at += keyword.length;
  scanner.nextWord();
  if (scanner.accept('binary')) scanner.fail('binary OFF is not supported, only text');
  if (dimension && scanner.readInteger() !== 3) scanner.fail('only three dimensions are supported');
  scanner.nextWord();
  const [vertices, faces] = [scanner.readInteger(), scanner.readInteger()];
  if (vertices < 0 || faces < 0) scanner.fail('a count is negative');
  scanner.skipLine();
  return {
    vertices,
    faces,
    homogeneous: fourth !== '',
    beforeColour: 3 + fourth.length + (extras.includes('N') ? 3 : 0),
    afterColour: uv.length,
  };
}

function parseVertex(scanner: Scanner, { homogeneous, beforeColour, afterColour }: OffPlan, tables: TableWriter): void {
  const { values } = scanner;
  for (let axis = 0; axis < (homogeneous ? 4 : 3); axis++) scanner.readNumber(axis);
  for (let axis = 0; homogeneous && axis < 3; axis++) values[axis] /= values[3];
  const coloured =
    scanner.readNumbers(homogeneous ? 4 : 3, beforeColour + 3 + afterColour) === beforeColour + 3 + afterColour;
  tables.addVertex(values, 0, coloured ? tables.colourOf(values, beforeColour, 'vertex') : NO_COLOUR);
}

function parseFace(scanner: Scanner, face: number, vertices: number, tables: TableWriter): void {
  const count = scanner.readInteger();
  if (count < 0 || count > MOST_CORNERS)
    scanner.fail(count < 0 ? `face ${face} has ${count} corners` : describeLargeFace());
  for (let corner = 0; corner < count; corner++) {
    const vertex = scanner.readInteger();
    if (vertex < 0 || vertex >= vertices) scanner.fail(describeBadIndex(face, vertex, vertices));
    tables.corners[corner] = vertex;
  }
  // A single number after the corners is a place in a colour map, which the file does not hold.
  tables.addPolygon(
    count,
    scanner.readNumbers(0, 3) === 3 ? HAS_COLOUR | tables.colourOf(scanner.values, 0, 'face') : 0,
  );
}

export const off: MeshFormat<OffHeader & { comments: string[] }, OffPlan, number> = {
  name: 'OFF',
  extensions: ['.off', '.coff', '.noff'],
  recognises: (head) => SIGNATURE.test(head.toString('latin1')),
  inspect: (file, arena) =>
    withScanner(file, { from: splitText(file)[0].from, to: file.size }, arena, (scanner) => ({
      ...readHeader(scanner),
      comments: leadingComments(readHead(file)),
      spans: splitText(file, scanner.position),
    })),
  async open({ spans, comments, ...header }, { file, textures, notes, tally, parse }) {
    notes.metadata = metadataInComments(comments);
    if (header.beforeColour > 4) notes.skipNormals();
    if (header.afterColour > 0 && textures) notes.skipUvs();
    const firstLines = runningTotals(await tally(spans));
    const lines = firstLines[spans.length];
    if (lines < header.vertices + header.faces) {
      throw new OctolodError(
        'input',
        `${file.name} ends at byte ${file.size}, after ${lines} lines of data, but its header counts ${header.vertices} vertices and ${header.faces} faces: ` +
          'it is cut off or a count is wrong, so copy or export it again',
      );
    }
    return combineTables(await parse(spans.map((span, index) => ({ ...header, span, firstLine: firstLines[index] }))), {
      decimal: true,
    });
  },
  tally: countLines,
  parse: (plan, { file, tables, arena }) =>
    withScanner(file, plan.span, arena, (scanner) => {
      const { vertices, faces } = plan;
      for (let line = plan.firstLine; line < vertices + faces && scanner.nextWord(); line++, scanner.skipLine()) {
        if (line < vertices) parseVertex(scanner, plan, tables);
        else parseFace(scanner, line - vertices, vertices, tables);
      }
    }),
};
