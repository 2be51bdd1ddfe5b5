import { schemaPer } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { NEUTRAL } from '../colour.js';
import { numberedImages } from '../guess-files.js';
import { metadataInComments } from '../header-comments.js';
import {
  BLOCK_TRIANGLES,
  blocksOfRecords,
  type IndexedPiece,
  type InputFile,
  type Source,
  type Span,
} from '../source.js';
import { combineTables } from '../tables/combine.js';
import { HAS_TEXTURE, type VertexSegment } from '../tables/layout.js';
import type { FullValues, TableWriter, WrittenTables } from '../tables/table-writer.js';
import { withScanner } from '../text/scanner.js';
import { countLines, runningTotals, splitText } from '../text/spans.js';
import type { Texture } from '../textures/texture.js';
import type { MeshFormat, Opening } from './format.js';
import {
  ARTEC_ELEMENTS,
  MAPPING_FIELDS,
  mappingHeaderOf,
  overlay,
  planOverlays,
  type OverlayPlan,
} from './ply-artec.js';
import { faceLayoutOf, placeElements, vertexLayoutOf, type PlacedElement } from './ply-binary.js';
import { TextCursor, withBinaryCursor, type LineUse, type PlyCursor } from './ply-cursor.js';
import { PLY_SIGNATURE, readPlyHeader, type PlyElement, type PlyHeader } from './ply-header.js';
import { ElementParser, type PlyChoices } from './ply-parser.js';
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
  choices: PlyChoices;
  runs: { element: PlyElement; from: number; to: number }[];
  place: { span: Span; lines: LineUse } | { byte: number; littleEndian: boolean };
}

type Plan = PlyPlan | OverlayPlan;
type PlyOpening = Opening<Plan, number> & { choices: PlyChoices; full: FullValues };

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

/** The images of each texture that the file names, or that plainly belong to it. */
function findTextures(
  { elements, textureFiles }: PlyHeader,
  isArtec: boolean,
  opening: Opening<Plan, number>,
): Texture['images'][] {
  const { original } = opening.file;
  const numbered = isArtec && textureFiles.length === 0 ? numberedImages(original) : [];
  const names = [...textureFiles, ...numbered];
  if (names.length > 0) return names.map((name) => opening.findImages(original, name, names.length === 1));
  return isColoured(vertexElementOf(elements)) ? [] : [opening.guessImages()].filter(({ length }) => length > 0);
}

function makeChoices(
  header: PlyHeader,
  isArtec: boolean,
  opening: Opening<Plan, number>,
): { choices: PlyChoices; textures: Texture[] } {
  const { elements, textureFiles } = header;
  const { notes } = opening;
  const vertex = vertexElementOf(elements);
  const hasCornerUvs = elements.some((element) => isFaces(element) && hasRoles(element, [Role.CornerUvs]));
  const uvs = isArtec ? undefined : hasCornerUvs ? 'corner' : hasRoles(vertex, UV) ? 'vertex' : undefined;
  const found = opening.textures && (uvs || isArtec) ? findTextures(header, isArtec, opening) : [];
  const textures: Texture[] = [];
  const textureStyles = found.map((images) =>
    images.length > 0
      ? HAS_TEXTURE | (textures.push({ images, wrap: ['repeat', 'repeat'], fallback: NEUTRAL }) - 1)
      : 0,
  );
  noteUnused(
    elements.filter(({ name }) => !(isArtec && ARTEC_ELEMENTS.includes(name))),
    notes,
  );
  if (opening.textures && (uvs || isArtec) && found.length === 0) notes.skipUvs();
  if (opening.textures && !uvs && !isArtec)
    notes.skip(...textureFiles.map((name) => `the texture ${name}, as there are no texture coordinates`));
  // Where a file has both, its face colours are usually a copy or a default.
  const faceColours = !isColoured(vertex);
  const fields = notes.offer(fieldsOfFile(header, faceColours));
  return {
    choices: {
      vertices: vertex?.count ?? 0,
      faceColours,
      fields,
      uvs: textures.length > 0 ? uvs : undefined,
      textureStyles,
    },
    textures,
  };
}

async function openText(
  { elements, bodyAt }: PlyHeader,
  spans: Span[],
  { file, tally, parse, choices, full }: PlyOpening,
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
        choices,
        runs: runsIn(firstLines[index], firstLines[index + 1]),
        place: { span, lines: 'one each' },
      })),
      full,
    );
  return parse(
    [
      {
        choices,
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
  { file: { path }, parse, choices, full }: PlyOpening,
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
      const found = vertexLayoutOf(element, where, { ...choices, bigEndian }, roles);
      return found ? [{ path, offset, count, layout: found }] : [];
    };
    const layout =
      isFaces(element) && !choices.uvs ? faceLayoutOf(element, where, { ...choices, bigEndian }) : undefined;
    if (layout) {
      blocksOfRecords({ path, offset, count, stride: layout.stride }).forEach((block, number) =>
        inPlace.blocks.push({ ...block, layout, firstFace: number * BLOCK_TRIANGLES }),
      );
      inPlace.faceColours ||= layout.colour !== undefined;
    } else if (kindOf(element) === 'vertex' && segmentsOf(POSITION).length > 0) {
      inPlace.vertices = segmentsOf(POSITION);
      inPlace.uvs = choices.uvs === 'vertex' ? segmentsOf(UV) : [];
    } else {
      where.starts.forEach(([from, byte], run) =>
        plans.push({
          choices,
          runs: [{ element, from, to: where.starts[run + 1]?.[0] ?? count }],
          place: { byte, littleEndian: !bigEndian },
        }),
      );
    }
  });
  return [inPlace, ...(await parse(plans, full))];
}

function parseRuns({ choices, runs }: PlyPlan, cursor: PlyCursor, tables: TableWriter): void {
  tables.useFields(choices.fields);
  for (const { element, from, to } of runs) new ElementParser(element, choices, cursor, tables).parse(from, to);
}

function withBody(file: InputFile, header: PlyHeader, arena: Arena): InspectedPly {
  checkElements(file, header.elements);
  const isText = header.encoding === 'ascii';
  return {
    ...header,
    body: isText ? { spans: splitText(file, header.bodyAt) } : { placed: placeElements(file, header, arena) },
  };
}

async function openBody(
  { body, ...header }: InspectedPly,
  choices: PlyChoices,
  opening: Opening<Plan, number>,
): Promise<IndexedPiece> {
  const full = {
    vertex: leastFullValue(vertexElementOf(header.elements)),
    face: leastFullValue(header.elements.find(isFaces)),
  };
  const plyOpening = { ...opening, choices, full };
  const written = await ('spans' in body
    ? openText(header, body.spans, plyOpening)
    : openBinary(header, body.placed, plyOpening));
  const source = combineTables(written, { decimal: 'spans' in body, local: choices.uvs === 'corner' ? ['uvs'] : [] });
  return { ...source, format: ply.name, name: opening.file.name, file: 0 };
}

/** Returns the faces with the texture coordinates of an Artec file. */
async function layMappingOver(
  faces: IndexedPiece,
  header: InspectedPly,
  choices: PlyChoices,
  opening: Opening<Plan, number>,
): Promise<IndexedPiece> {
  const vertices = vertexElementOf(header.elements)?.count ?? 0;
  const { textureStyles } = choices;
  const mapping = await openBody(
    header,
    { vertices, faceColours: false, fields: MAPPING_FIELDS, textureStyles: [] },
    opening,
  );
  const plans = planOverlays({ faces, mapping, textureStyles, fields: schemaPer(choices.fields, 'face') });
  const blocks = (await opening.parse(plans)).flatMap((written) => written.blocks);
  opening.discard([...faces.blocks, ...mapping.blocks].map(({ path }) => path));
  return { ...faces, blocks, uvs: mapping.vertices };
}

export const ply: MeshFormat<InspectedPly & { mapping?: InspectedPly }, Plan, number> = {
  name: 'PLY',
  extensions: ['.ply'],
  recognises: (head) => PLY_SIGNATURE.test(head.toString('latin1')),
  inspect(file, arena) {
    const header = readPlyHeader(file);
    const mapping = mappingHeaderOf(header);
    return { ...withBody(file, header, arena), mapping: mapping && withBody(file, mapping, arena) };
  },
  async open({ mapping, ...header }, opening): Promise<Source> {
    opening.notes.metadata = metadataInComments(header.comments, true);
    const { choices, textures } = makeChoices(header, mapping !== undefined, opening);
    const plain = await openBody(header, choices, opening);
    const source = mapping && textures.length > 0 ? await layMappingOver(plain, mapping, choices, opening) : plain;
    return { ...source, textures, up: header.up };
  },
  tally: countLines,
  parse(plan, { file, tables, arena }) {
    if ('mapping' in plan) return overlay(plan, tables, arena);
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
