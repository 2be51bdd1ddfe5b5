// XYZ, CSV and PTS: one point per row of text, and no faces.
import { withFileReader } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { MeshFormat } from '../readers/format.js';
import { extensionOf } from '../readers/unread-formats.js';
import type { InputFile, Span } from '../source.js';
import { looksLikeText, UTF8_MARK } from '../text/decoding.js';
import { withScanner } from '../text/scanner.js';
import { splitText } from '../text/spans.js';
import { chooseColumns } from './columns.js';
import { layoutOf, type TextLayout } from './layout.js';
import { RowParser, type RowCounts, type RowFormat } from './rows.js';

const SAMPLE_BYTES = 2 ** 16;
const GRID_HEADER = /^\s*ncols\s+\d+\s+nrows\s/i;

/** The whole lines at the start of a file, as Latin-1, with a byte-order mark turned into empty lines. */
function sampleOf(head: Buffer, size: number): string {
  const text = head.toString('latin1').replace(UTF8_MARK.toString('latin1'), '\n\n\n');
  return head.length < size ? text.slice(0, Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'), 0)) : text;
}

function inspect(file: InputFile): TextLayout & { spans: Span[] } {
  const head = withFileReader(file.path, (reader) => reader.read(Buffer.alloc(Math.min(SAMPLE_BYTES, file.size))));
  if (!looksLikeText(head))
    throw new OctolodError('input', `${file.name} is not text: export the points as XYZ, CSV, PTS or PLY`);
  const sample = sampleOf(head, file.size);
  if (GRID_HEADER.test(sample))
    throw new OctolodError('input', `${file.name} is a grid of heights, and not a list of points: convert it to XYZ`);
  const layout = layoutOf(sample);
  if (!layout)
    throw new OctolodError(
      'input',
      `${file.name} has no points: expected rows of x, y and z, with blanks, commas, semicolons or tabs between`,
    );
  return {
    ...layout,
    spans: layout.spansLines ? [{ from: layout.start, to: file.size }] : splitText(file, layout.start, /[\r\n]/),
  };
}

export const pointText: MeshFormat<ReturnType<typeof inspect>, { span: Span; format: RowFormat }, never, RowCounts> = {
  name: 'point text',
  extensions: [],
  recognises: looksLikeText,
  inspect,

  async open(layout, { file, columns: choice, notes, warn, parse }) {
    const { separator, spansLines, decimalMark, groupsThousands, spans, declared } = layout;
    const extension = extensionOf(file.name);
    const columns = chooseColumns(layout, { name: file.name, extension }, choice);
    if (columns.doubt) warn(`${columns.doubt}: choose otherwise with --columns`);
    const used = [...columns.position, ...columns.colour];
    const unused = layout.numbers.flatMap(({ column }) =>
      used.includes(column) ? [] : layout.header[column] || column + 1,
    );
    if (unused.length > 0 && !choice) notes.skip(`the column${unused.length > 1 ? 's' : ''} ${unused.join(', ')}`);
    const format = {
      ...columns,
      separator,
      spansLines,
      decimalMark,
      groupsThousands,
      hasCounts: declared !== undefined,
    };
    const parsed = await parse(
      spans.map((span) => ({ span, format })),
      { vertex: columns.fullColour ?? 255, face: 1 },
    );
    const segments = parsed.flatMap(({ vertices }) => vertices);
    const count = segments.reduce((sum, segment) => sum + segment.count, 0);
    const skipped = parsed.reduce((sum, { extra }) => sum + extra.skipped, 0);
    const example = parsed.find(({ extra }) => extra.skipped > 0)?.extra.firstSkipped;
    if (skipped > 0)
      warn(
        `skipped ${skipped === 1 ? 'a line' : `${skipped} lines`} of text among the points, the first with "${example}"`,
      );
    const promised = parsed.reduce((sum, { extra }) => sum + extra.declared, declared ?? NaN);
    if (extension === 'pts' && count < promised)
      warn(`it promises ${promised} points and holds ${count}, so it may be cut off`);
    return {
      vertices: { count, segments, decimal: true },
      blocks: [],
      colouring: columns.colour.length > 0 ? 'vertex' : 'none',
    };
  },

  parse: ({ span, format }, { file, tables, arena }) =>
    withScanner(file, span, arena, (scanner) => new RowParser(scanner, format).parse(tables)),
};
