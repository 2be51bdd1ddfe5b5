import { RecordReader, removePath, type Arena, type TaskKind } from '../../disk/index.js';
import { longestSide } from '../../geometry/index.js';
import {
  FACE_ROW_AT,
  filesOf,
  joinMeshes,
  MeshBuilder,
  vertexLayout,
  type IndexedMesh,
} from '../indexed/indexed-mesh.js';
import { dropUnused } from '../indexed/renumber.js';
import { resolveFaces } from '../indexed/resolve-faces.js';
import { PointSet } from '../points/point-set.js';
import { copyWords } from '../tiles/records.js';
import { findDefects } from './find-defects.js';
import { findFans, type Neighbourhood } from './sheet-finder.js';

/** What one pass takes on. These are constants, so that the result does not depend on the memory. */
const PASS = { vertices: 2 ** 12, faces: 2 ** 16 };
/** A new vertex moves off the old one by this share of its fan's width, and by at least a few steps of a float. */
const GAP = { ofFan: 2 ** -10, ofCoordinates: 2 ** -21 };
const DROPPED = 2 ** 32 - 1;

export interface ManifoldInput {
  /** Without normals of its own. Its files are used up. */
  mesh: IndexedMesh;
  /** Whether it will be written as floats about the origin. */
  singlePrecision: boolean;
  prefix: string;
}

/**
 * Leaves every vertex with one fan of faces, and no two faces with the same vertices. Where sheets of the surface share
 * an edge or a vertex, each gets vertices of its own, a hair's breadth apart so that welding does not join them again.
 * Two faces back to back that are then joined to nothing else are dropped. `defects` counts the vertices that it could
 * not put right.
 */
export const manifoldTask: TaskKind<ManifoldInput, { mesh: IndexedMesh; defects: number }> = {
  name: 'mesh.make-manifold',
  module: import.meta.url,
  run(input, { arena }) {
    const mark = arena.mark();
    for (let { mesh } = input, before = Infinity, pass = 0; ; pass++) {
      const prefix = `${input.prefix}.${pass}`;
      arena.release(mark);
      const pinched = PointSet.ofIntegers({ capacity: PASS.vertices }, arena);
      const defects = findDefects(mesh, pinched, `${prefix}.edges`, arena);
      const separator =
        defects > 0 && defects < before ? new Separator({ ...input, mesh, prefix }, pinched, arena) : undefined;
      if (!separator?.load()) return { mesh, defects };
      const separated = separator.separate();
      arena.release(mark);
      mesh = dropUnused(separated, `${prefix}.used`, arena);
      for (const path of filesOf(separated)) removePath(path);
      before = defects;
    }
  },
};

/** Gives each fan at some vertices a vertex of its own. */
class Separator implements Neighbourhood {
  faces = 0;
  readonly corners: Uint32Array;
  readonly normals: Float32Array;
  // Per face: its number in the mesh, and its area.
  private readonly numbers: Uint32Array;
  private readonly areas: Float64Array;
  // Per corner: its vertex's place in `pinched`, or −1; and the way from it to the middle of its face.
  private readonly places: Int32Array;
  private readonly inward: Float32Array;
  // Per vertex in `pinched`:
  private readonly positions: Float64Array;
  private readonly rows: Uint32Array;

  constructor(
    private readonly input: ManifoldInput,
    private readonly pinched: PointSet<Int32Array>,
    private readonly arena: Arena,
  ) {
    this.corners = arena.uint32(3 * PASS.faces);
    this.normals = arena.float32(3 * PASS.faces);
    this.numbers = arena.uint32(PASS.faces);
    this.areas = arena.float64(PASS.faces);
    this.places = arena.int32(3 * PASS.faces);
    this.inward = arena.float32(9 * PASS.faces);
    this.positions = arena.float64(3 * pinched.count);
    this.rows = arena.uint32(vertexLayout(input.mesh).rowWords * pinched.count);
  }

  /** Reads the faces at the vertices, and returns whether they fit. */
  load(): boolean {
    const { input, pinched, places } = this;
    const { words, rowsAt, rowWords } = vertexLayout(input.mesh);
    const key = new Int32Array(3);
    let [number, fits] = [0, true];
    resolveFaces(input.mesh, `${input.prefix}.lookup`, this.arena, ({ faces, at, vertices, from, positions }) => {
      const first = 3 * this.faces;
      let isWanted = false;
      for (let corner = 0; corner < 3; corner++) {
        key[0] = faces[at + corner];
        const place = pinched.find(key, 0);
        if (place >= 0 && this.faces === PASS.faces) fits = false;
        if (this.faces === PASS.faces) continue;
        this.corners[first + corner] = faces[at + corner];
        if ((places[first + corner] = place) < 0) continue;
        isWanted = true;
        for (let axis = 0; axis < 3; axis++) this.positions[3 * place + axis] = positions[3 * corner + axis];
        copyWords(vertices, from + corner * words + rowsAt, this.rows, rowWords * place, rowWords);
      }
      if (isWanted) this.addFace(number, positions);
      number++;
    });
    return fits;
  }

  /** The new mesh may have unused vertices. */
  separate(): IndexedMesh {
    const { mesh, prefix } = this.input;
    const fans = findFans(this, this.arena);
    const builder = new MeshBuilder(prefix, mesh, this.arena);
    this.addVertices(fans, builder);
    this.dropTwins();
    this.copyFaces(builder);
    const made = builder.finish();
    for (const path of mesh.faces.paths) removePath(path);
    return { ...joinMeshes([mesh, made]), faces: made.faces };
  }

  private addFace(number: number, p: Float64Array): void {
    const face = this.faces++;
    const [ux, uy, uz, vx, vy, vz] = [3, 4, 5, 6, 7, 8].map((at) => p[at] - p[at % 3]);
    const cross = [uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx];
    const length = Math.hypot(...cross);
    this.numbers[face] = number;
    this.areas[face] = length / 2;
    for (let axis = 0; axis < 3; axis++) this.normals[3 * face + axis] = cross[axis] / length || 0;
    for (let at = 0; at < 9; at++) {
      const axis = at % 3;
      this.inward[9 * face + at] = ((p[axis] + p[3 + axis] + p[6 + axis]) / 3 - p[at]) / Math.sqrt(length) || 0;
    }
  }

  /** The first fan at a vertex keeps it. Each other one gets a copy, moved into the fan and out along its normal. */
  private addVertices(fans: Int32Array, builder: MeshBuilder): void {
    const { corners, places, arena } = this;
    const { mesh, singlePrecision } = this.input;
    const { min, max } = mesh.box ?? { min: [0, 0, 0], max: [0, 0, 0] };
    const size = singlePrecision ? Math.max(...[...min, ...max].map(Math.abs)) : longestSide({ min, max });
    // Per fan: the direction to move in, and the area.
    const sums = arena.float64(4 * fans.length).fill(0);
    for (let use = 0; use < fans.length; use++) {
      const face = Math.floor(use / 3);
      for (let axis = 0; axis < 3; axis++)
        sums[4 * fans[use] + axis] += this.inward[3 * use + axis] + this.normals[3 * face + axis] / 2;
      sums[4 * fans[use] + 3] += this.areas[face];
    }
    const copies = arena.int32(this.pinched.count).fill(0);
    const position = new Float64Array(3);
    for (let use = 0; use < fans.length; use++) {
      const place = places[use];
      if (place < 0) continue;
      if (fans[use] !== use) corners[use] = corners[fans[use]];
      if (fans[use] !== use || copies[place]++ === 0) continue;
      const gap = (copies[place] - 1) * Math.max(GAP.ofFan * Math.sqrt(sums[4 * use + 3]), GAP.ofCoordinates * size);
      const length = Math.hypot(sums[4 * use], sums[4 * use + 1], sums[4 * use + 2]);
      for (let axis = 0; axis < 3; axis++) {
        const moved = this.positions[3 * place + axis] + gap * (length > 0 ? sums[4 * use + axis] / length : 1);
        position[axis] = Math.max(min[axis], Math.min(max[axis], moved));
      }
      corners[use] = mesh.vertices.count + builder.vertexCount;
      builder.addVertex(position, 0, this.rows, builder.rowWords * place);
    }
  }

  /** Drops the faces that still have the same three vertices as another: both if they are back to back. */
  private dropTwins(): void {
    const { corners, faces, arena } = this;
    const triples = PointSet.ofIntegers({ capacity: faces }, arena);
    const firsts = arena.int32(faces);
    const isEven = (face: number): boolean => {
      const [a, b, c] = corners.subarray(3 * face);
      return ((+(a > b) ^ +(b > c) ^ +(a > c)) & 1) === 0;
    };
    for (let face = 0; face < faces; face++) {
      const known = triples.count;
      const triple = triples.add(Int32Array.from(corners.subarray(3 * face, 3 * face + 3)).sort(), 0);
      const first = triple === known ? (firsts[triple] = face) : firsts[triple];
      if (first === face) continue;
      if (corners[3 * first] !== DROPPED && isEven(first) !== isEven(face)) corners[3 * first] = DROPPED;
      corners[3 * face] = DROPPED;
    }
  }

  private copyFaces(builder: MeshBuilder): void {
    const { corners, numbers } = this;
    const { faces } = this.input.mesh;
    const reader = new RecordReader(faces, this.arena);
    for (let number = 0, held = 0; number < faces.count; number++) {
      const at = reader.next();
      const isHeld = held < this.faces && numbers[held] === number;
      const source = isHeld ? corners : reader.records,
        from = isHeld ? 3 * held++ : at;
      if (source[from] !== DROPPED)
        builder.addFace(source[from], source[from + 1], source[from + 2], reader.records, at + FACE_ROW_AT);
    }
  }
}
