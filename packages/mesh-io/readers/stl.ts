import { metadataInComments } from '../header-comments.js';
import type { Span } from '../source.js';
import { combineTables } from '../tables/combine.js';
import { describeLargeFace, MOST_CORNERS } from '../tables/layout.js';
import { SoupWriter } from '../tables/soup-writer.js';
import { NO_COLOUR } from '../tables/table-writer.js';
import { decodeName, looksLikeText } from '../text/decoding.js';
import { withScanner, type Scanner } from '../text/scanner.js';
import { splitText } from '../text/spans.js';
import { readHead } from '../unpack.js';
import type { MeshFormat } from './format.js';
import { binarySource, fitsCount, inspectBinary, readBinary, type BinaryStl } from './stl-binary.js';

const TEXT_START = /^(\xef\xbb\xbf)?\s*(solid|facet\s)/i;
const FACET_START = /[\r\n](?=[ \t]*facet\s)/i;
/** This is text whatever the name holds. */
const NAME_THEN_FACET = /^solid[^\r\n]*[\r\n]\s*facet\s+normal\s[^\r\n]*[\r\n]\s*outer\s+loop\s+vertex\s/i;

/** Many binary files start with "solid" too, so what follows decides. */
const isText = (head: Buffer, size: number): boolean =>
  !fitsCount(head, size) &&
  (NAME_THEN_FACET.test(head.toString('latin1')) || (looksLikeText(head) && !head.subarray(0, 84).includes(0)));

/** A binary header may hold Materialise's colours, which are no text and mean nothing in another file. */
const commentsIn = (header: string): string[] =>
  header.replace(/(COLOR|MATERIAL)=[^]*/, (rest) => /SPACE=\w+/.exec(rest)?.[0] ?? '').split(/;|[^ -~]+/);

/** A solid's name may be any words, but some files go on to the first facet on the same line. */
function skipName(scanner: Scanner): void {
  while (scanner.hasWord()) {
    if (!scanner.accept('facet')) scanner.skipWord();
    else if (scanner.hasWord() && scanner.accept('normal')) return skipNormal(scanner);
  }
}

/** Normals are not needed, and are often not numbers. */
function skipNormal(scanner: Scanner): void {
  for (let words = 0; words < 3 && scanner.hasWord(); words++) scanner.skipWord();
}

function parseText(scanner: Scanner, soup: SoupWriter): void {
  const { tables } = soup;
  let corners = 0;
  let inFacet = false;
  const endFacet = (): void => {
    if (corners === 1 || corners === 2) scanner.fail(`a facet has only ${corners} of its 3 vertices`);
    tables.addPolygon(corners, 0);
    corners = 0;
    inFacet = false;
  };
  while (scanner.nextWord()) {
    if (scanner.accept('vertex')) {
      if (corners === MOST_CORNERS) scanner.fail(describeLargeFace());
      for (let axis = 0; axis < 3; axis++) scanner.readNumber(axis);
      tables.corners[corners++] = soup.numberOf(scanner.values, 0, NO_COLOUR);
    } else if (scanner.accept('endloop') || scanner.accept('endfacet')) endFacet();
    else if (scanner.accept('facet')) {
      endFacet();
      inFacet = true;
    } else if (scanner.accept('normal')) skipNormal(scanner);
    else if (scanner.accept('outer') || scanner.accept('loop') || scanner.accept('outerloop') || scanner.accept('end'))
      continue;
    else if (scanner.accept('solid') || scanner.accept('endsolid')) skipName(scanner);
    else if (inFacet || corners > 0) scanner.fail(`expected "vertex" or "endloop", not ${scanner.quoteWord()}`);
    else scanner.skipLine();
  }
  if (inFacet && corners < 3) scanner.fail('the file is cut off inside a facet');
  if (corners > 0) scanner.fail('the file is cut off before a facet\'s "endloop"');
}

export const stl: MeshFormat<(BinaryStl | { spans: Span[] }) & { comments: string[] }, Span> = {
  name: 'STL',
  extensions: ['.stl', '.stla', '.stlb'],
  up: 'z',
  recognises: (head, size) => fitsCount(head, size) || TEXT_START.test(head.toString('latin1')),
  inspect(file, arena) {
    const head = readHead(file);
    const start = head.toString('latin1');
    if (!isText(head, file.size))
      return { ...inspectBinary(file, head, arena), comments: commentsIn(start.slice(0, 80)) };
    const name = /solid(.*?)(\bfacet\s|[\r\n])/i.exec(start)?.[1] ?? '';
    return { spans: splitText(file, 0, FACET_START), comments: decodeName(Buffer.from(name, 'latin1')).split(';') };
  },
  async open(header, { file, notes, warn, parse }) {
    notes.metadata = metadataInComments(header.comments);
    if ('spans' in header) return combineTables(await parse(header.spans), { decimal: true, local: ['vertices'] });
    const { stated, stored, triangles } = header;
    if (stated !== stored)
      warn(`its header counts ${stated} triangles, but its size is that of ${stored}, and ${triangles} were read`);
    return binarySource(header, file.path);
  },
  parse: (span, { file, tables, arena }) =>
    withScanner(file, span, arena, (scanner) => parseText(scanner, new SoupWriter(tables, arena))),
  read: (block, arena, sink) => readBinary({ ...block, header: block.header as BinaryStl }, arena, sink),
  readsFloats: true,
};
