import { OctolodError } from '../../errors/index.js';
import { NEUTRAL } from '../colour.js';
import { metadataInComments } from '../header-comments.js';
import { BLOCK_TRIANGLES, blocksOfRecords, type InputFile, type Source, type Span } from '../source.js';
import { combineTables } from '../tables/combine.js';
import { HAS_TEXTURE, type VertexSegment } from '../tables/layout.js';
import type { FullValues, TableWriter, WrittenTables } from '../tables/table-writer.js';
import { withScanner } from '../text/scanner.js';
import { countLines, runningTotals, splitText } from '../text/spans.js';
import type { Texture } from '../textures/texture.js';
import type { MeshFormat, Opening } from './format.js';
import { faceLayoutOf, placeElements, vertexLayoutOf, type PlacedElement } from './ply-binary.js';
import { TextCursor, withBinaryCursor, type LineUse, type PlyCursor } from './ply-cursor.js';
import { PLY_SIGNATURE, readPlyHeader, type PlyElement, type PlyHeader } from './ply-header.js';
import { ElementParser, type PlyReading } from './ply-parser.js';
import { fieldsOfFile, noteUnused } from './ply-fields.js';
import {
  hasRoles,
  isColoured,
  isFaces,
  kindOf,
  leastFullValue,
  POSITION,
  Role,
  UV,
  vertexElementOf,
} from './ply-roles.js';

type InspectedPly = PlyHeader & { body: { spans: Span[] } | { placed: PlacedElement[] } };

/** Some consecutive records, and where they are. */
interface PlyPlan {
  reading: PlyReading;
  runs: { element: PlyElement; from: number; to: number }[];
  place: { span: Span; lines: LineUse } | { byte: number; littleEndian: boolean };
}

type PlyOpening = Opening<PlyPlan, number> & { reading: PlyReading; full: FullValues };

function checkElements({ name }: InputFile, elements: PlyElement[]): void {
  const refuse = (cause: string): never => {
    throw new OctolodError('input', `${name}: ${cause}: correct the header or export the file again`);
  };
  const vertexElements = elements.filter((element) => kindOf(element) === 'vertex');
  if (vertexElements.length > 1) refuse('its header has two vertex elements');
  if (vertexElements.some((element) => element.count > 0 && !hasRoles(element, POSITION.slice(0, 2))))
    refuse('its vertices have no x and y properties');
  if (elements.some((element) => isFaces(element) && !hasRoles(element, [Role.Corners])))
    refuse('its faces have no vertex_indices list');
}

function chooseReading(
  header: PlyHeader,
  opening: Opening<PlyPlan, number>,
): { reading: PlyReading; textures: Texture[] } {
  const { elements, textureFiles } = header;
  const vertex = vertexElementOf(elements);
  const uvs = elements.some((element) => isFaces(element) && hasRoles(element, [Role.CornerUvs]))
    ? 'corner'
    : hasRoles(vertex, UV)
      ? 'vertex'
      : undefined;
  const textures: Texture[] = [];
  const textureStyles = (opening.textures && uvs ? textureFiles : []).map((name) => {
    const images = opening.findImages(opening.file.original, name);
    return images.length > 0
      ? HAS_TEXTURE | (textures.push({ images, wrap: ['repeat', 'repeat'], fallback: NEUTRAL }) - 1)
      : 0;
  });
  // Where a file has both, its face colours are usually a copy or a default.
  const faceColours = !isColoured(vertex);
  noteUnused(elements, opening.notes, opening.textures && textureFiles.length === 0);
  return {
    reading: {
      vertices: vertex?.count ?? 0,
      faceColours,
      fields: opening.notes.offer(fieldsOfFile(header, faceColours)),
      uvs: textures.length > 0 ? uvs : undefined,
      textureStyles,
    },
    textures,
  };
}

async function openText(
  { elements, bodyAt }: PlyHeader,
  spans: Span[],
  { file, tally, parse, reading, full }: PlyOpening,
): Promise<WrittenTables[]> {
  const filled = elements.filter(({ properties }) => properties.length > 0);
  const firstRecords = runningTotals(filled.map(({ count }) => count));
  const needed = filled.slice(0, filled.findLastIndex((element) => kindOf(element) !== 'other') + 1);
  const runsIn = (first: number, end: number): PlyPlan['runs'] =>
    needed
      .map((element, index) => ({
        element,
        from: Math.max(0, first - firstRecords[index]),
        to: Math.min(element.count, end - firstRecords[index]),
      }))
      .filter(({ from, to }) => from < to);
  const records = firstRecords[filled.length];
  // A strip's line can be longer than any other may be.
  const firstLines = elements.some((element) => kindOf(element) === 'tristrips')
    ? []
    : runningTotals(await tally(spans));
  const lines = firstLines.at(-1) ?? 0;
  if (lines === records)
    return parse(
      spans.map((span, index) => ({
        reading,
        runs: runsIn(firstLines[index], firstLines[index + 1]),
        place: { span, lines: 'one each' },
      })),
      full,
    );
  return parse(
    [
      {
        reading,
        runs: runsIn(0, records),
        place: { span: { from: bodyAt, to: file.size }, lines: lines > records ? 'wrapped' : 'packed' },
      },
    ],
    full,
  );
}

async function openBinary(
  { elements, encoding }: PlyHeader,
  placed: PlacedElement[],
  { file: { path }, parse, reading, full }: PlyOpening,
): Promise<WrittenTables[]> {
  const bigEndian = encoding === 'binary_big_endian';
  const plans: PlyPlan[] = [];
  const inPlace: WrittenTables = { vertices: [], uvs: [], blocks: [], faceColours: false };
  placed.forEach((where, index) => {
    const element = elements[index];
    const { count } = element;
    if (count === 0 || kindOf(element) === 'other') return;
    const offset = where.starts[0][1];
    const segmentsOf = (roles: Role[]): VertexSegment[] => {
      const found = vertexLayoutOf(element, where, { ...reading, bigEndian }, roles);
      return found ? [{ path, offset, count, layout: found }] : [];
    };
    const layout =
      isFaces(element) && !reading.uvs ? faceLayoutOf(element, where, { ...reading, bigEndian }) : undefined;
    if (layout) {
      blocksOfRecords({ path, offset, count, stride: layout.stride }).forEach((block, number) =>
        inPlace.blocks.push({ ...block, layout, firstFace: number * BLOCK_TRIANGLES }),
      );
      inPlace.faceColours ||= layout.colour !== undefined;
    } else if (kindOf(element) === 'vertex' && segmentsOf(POSITION).length > 0) {
      inPlace.vertices = segmentsOf(POSITION);
      inPlace.uvs = reading.uvs === 'vertex' ? segmentsOf(UV) : [];
    } else {
      where.starts.forEach(([from, byte], run) =>
        plans.push({
          reading,
          runs: [{ element, from, to: where.starts[run + 1]?.[0] ?? count }],
          place: { byte, littleEndian: !bigEndian },
        }),
      );
    }
  });
  return [inPlace, ...(await parse(plans, full))];
}

function parseRuns({ reading, runs }: PlyPlan, cursor: PlyCursor, tables: TableWriter): void {
  tables.useFields(reading.fields);
  for (const { element, from, to } of runs) new ElementParser(element, reading, cursor, tables).parse(from, to);
}

export const ply: MeshFormat<InspectedPly, PlyPlan, number> = {
  name: 'PLY',
  extensions: ['.ply'],
  recognises: (head) => PLY_SIGNATURE.test(head.toString('latin1')),
  inspect(file, arena) {
    const header = readPlyHeader(file);
    checkElements(file, header.elements);
    return {
      ...header,
      body:
        header.encoding === 'ascii'
          ? { spans: splitText(file, header.bodyAt) }
          : { placed: placeElements(file, header, arena) },
    };
  },
  async open({ body, ...header }, opening): Promise<Source> {
    const { reading, textures } = chooseReading(header, opening);
    opening.notes.metadata = metadataInComments(header.comments, true);
    const full = {
      vertex: leastFullValue(vertexElementOf(header.elements)),
      face: leastFullValue(header.elements.find(isFaces)),
    };
    const plyOpening = { ...opening, reading, full };
    const written =
      'spans' in body
        ? await openText(header, body.spans, plyOpening)
        : await openBinary(header, body.placed, plyOpening);
    return {
      ...combineTables(written, { decimal: 'spans' in body, local: reading.uvs === 'corner' ? ['uvs'] : [] }),
      textures,
      up: header.up,
    };
  },
  tally: countLines,
  parse(plan, { file, tables, arena }) {
    const { place } = plan;
    if ('span' in place)
      return withScanner(file, place.span, arena, (scanner) =>
        parseRuns(plan, new TextCursor(scanner, place.lines), tables),
      );
    withBinaryCursor(file, place.littleEndian, arena, (cursor) => {
      cursor.seek(place.byte);
      parseRuns(plan, cursor, tables);
    });
  },
};
