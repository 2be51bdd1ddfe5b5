import { RecordReader, RowLookup, type Arena } from '../../disk/index.js';
import { coordinateShift, coordinatesOf } from '../tiles/records.js';
import { cornersOf, vertexLayout, type IndexedMesh } from './indexed-mesh.js';

/** A face with its vertices. The same object comes for every face. */
export class ResolvedFace {
  readonly positions = new Float64Array(9);
  /** Its record starts at `faces[at]`. */
  at = 0;
  /** Its three vertices' records follow one another from `vertices[from]`. */
  vertices: Uint32Array;
  from = 0;

  constructor(readonly faces: Uint32Array) {
    this.vertices = faces;
  }
}

/** Visits a mesh's faces in order. Takes up to half of what the arena has free, and gives it back. */
export function resolveFaces(
  mesh: IndexedMesh,
  prefix: string,
  arena: Arena,
  visit: (face: ResolvedFace) => void,
): void {
  const { vertices, faces } = mesh;
  const { pointType, words } = vertexLayout(mesh);
  const shift = coordinateShift(pointType);
  const mark = arena.mark();
  const [asking, answered] = [new RecordReader(faces, arena), new RecordReader(faces, arena)];
  const vertexReader = new RecordReader(vertices, arena);
  const keys = arena.uint32(3 * asking.capacity);
  const face = new ResolvedFace(answered.records);
  const lookup = new RowLookup(
    { rows: vertices.count, words, prefix, bytes: arena.available / 2 },
    arena,
    (records, count) => {
      const coordinates = coordinatesOf(records, pointType);
      face.vertices = records;
      for (let first = 0; first < count * words; first += 3 * words) {
        face.at = answered.next();
        face.from = first;
        for (let to = 0, from = first >> shift; to < 9; to += 3, from += words >> shift) {
          face.positions[to] = coordinates[from];
          face.positions[to + 1] = coordinates[from + 1];
          face.positions[to + 2] = coordinates[from + 2];
        }
        visit(face);
      }
    },
  );
  for (let count; (count = vertexReader.nextBatch()) > 0;) lookup.add(vertexReader.records.subarray(0, count * words));
  for (let count; (count = asking.nextBatch()) > 0;) lookup.ask(cornersOf(asking.records, faces.words, count, keys));
  lookup.finish();
  arena.release(mark);
}
