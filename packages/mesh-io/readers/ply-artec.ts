// Artec Studio's PLY keeps texture coordinates in two elements of their own:
//
//   multi_texture_vertex   u, v
//   multi_texture_face     tx (the image), tn (the face that it maps), texture_vertex_indices
//
// They are read as a second, flat mesh, whose faces have the fields tx and tn. That is then laid over the first.
import { RowLayout, type Schema } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { countTriangles, type IndexedPiece } from '../source.js';
import { BATCH_CAPACITY, FaceReader } from '../tables/face-reader.js';
import { withOpenFiles } from '../tables/open-files.js';
import type { TableWriter } from '../tables/table-writer.js';
import type { PlyElement, PlyHeader } from './ply-header.js';
import { isFaces } from './ply-roles.js';

export const ARTEC_ELEMENTS = ['multi_texture_vertex', 'multi_texture_face'];
export const MAPPING_FIELDS: Schema = ['tx', 'tn'].map((name) => ({
  name,
  type: 'float64',
  per: 'face',
  merge: 'majority',
}));
const RENAMED = new Map(Object.entries({ u: 'x', v: 'y', texture_vertex_indices: 'vertex_indices' }));
const FACES_PER_TASK = 2 ** 20;

/** The header under which the file's body reads as the flat mesh. Undefined if it has none. */
export function mappingHeaderOf(header: PlyHeader): PlyHeader | undefined {
  const names = ARTEC_ELEMENTS.map((name) =>
    header.elements
      .filter((element) => element.name === name && element.count > 0)
      .flatMap(({ properties }) => properties.map((property) => property.name)),
  );
  const isWhole = names[0].includes('u') && names[0].includes('v') && names[1].includes('texture_vertex_indices');
  if (!isWhole || !header.elements.some(isFaces)) return undefined;
  const elements = header.elements.map((element): PlyElement => {
    const name = ['vertex', 'face'][ARTEC_ELEMENTS.indexOf(element.name)] ?? `untextured ${element.name}`;
    const properties = element.properties.map((property) => ({
      ...property,
      name: RENAMED.get(property.name) ?? property.name,
    }));
    return { ...element, name, properties };
  });
  return { ...header, elements };
}

/** Writes some of the faces again, with their texture coordinates. */
export interface OverlayPlan {
  faces: IndexedPiece;
  /** The number of the first of them in the file. */
  firstFace: number;
  mapping: IndexedPiece;
  textureStyles: number[];
  /** The face fields to carry over. */
  fields: Schema;
}

export function planOverlays(whole: Omit<OverlayPlan, 'firstFace'>): OverlayPlan[] {
  const plans: OverlayPlan[] = [];
  let firstFace = 0;
  for (const block of whole.faces.blocks) {
    const last = plans.at(-1);
    if (last && firstFace + block.triangles - last.firstFace <= FACES_PER_TASK) last.faces.blocks.push(block);
    else plans.push({ ...whole, firstFace, faces: { ...whole.faces, blocks: [block] } });
    firstFace += block.triangles;
  }
  return plans;
}

type BatchVisitor = (batch: {
  count: number;
  numbers: Uint32Array;
  styles: Uint32Array;
  valueOf: (face: number, field: number) => number;
}) => void;

function readFaces(piece: IndexedPiece, fields: Schema, arena: Arena, visit: BatchVisitor): void {
  const mark = arena.mark();
  const layout = new RowLayout(fields);
  const [numbers, styles, rows] = [3, 1, 3 * layout.words].map((words) => arena.uint32(words * BATCH_CAPACITY));
  const valueOf = (face: number, field: number): number => layout.read(rows, 3 * face * layout.words, field);
  withOpenFiles((files) => {
    const reader = new FaceReader(piece, arena, files);
    for (const block of piece.blocks) {
      reader.read(block, (count) => {
        reader.decodeNumbers('vertices', numbers);
        reader.decodeStyles(styles);
        reader.decodeFields({ rows, layout });
        visit({ count, numbers, styles, valueOf });
      });
    }
  });
  arena.release(mark);
}

export function overlay(
  { faces, firstFace, mapping, textureStyles, fields }: OverlayPlan,
  tables: TableWriter,
  arena: Arena,
): void {
  const total = countTriangles(faces.blocks);
  // Per face: its style and its three texture coordinates. The mapping is in any order, so all of it is searched.
  const mapped = arena.uint32(4 * total).fill(0);
  let record = 0;
  readFaces(mapping, MAPPING_FIELDS, arena, ({ count, numbers, valueOf }) => {
    for (let i = 0; i < count; i++, record++) {
      const face = (Number.isNaN(valueOf(i, 1)) ? record : valueOf(i, 1)) - firstFace;
      if (!(face >= 0 && face < total)) continue;
      mapped[4 * face] = textureStyles[valueOf(i, 0) || 0] ?? 0;
      for (let corner = 0; corner < 3; corner++) mapped[4 * face + 1 + corner] = numbers[3 * i + corner];
    }
  });
  tables.useFields(fields);
  let at = 0;
  readFaces(faces, fields, arena, ({ count, numbers, styles, valueOf }) => {
    for (let i = 0; i < count; i++, at += 4) {
      for (let corner = 0; corner < 3; corner++) {
        tables.corners[corner] = numbers[3 * i + corner];
        tables.uvCorners[corner] = mapped[at + 1 + corner];
      }
      for (let field = 0; field < fields.length; field++) tables.faceFields.values[field] = valueOf(i, field);
      tables.addPolygon(3, mapped[at] || styles[i]);
    }
  });
}
