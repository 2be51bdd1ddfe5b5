import { hasColour } from '../attributes/index.js';
import { FileWriter, removePath, withFileReader, type Arena } from '../disk/index.js';
import type { Vector } from '../geometry/index.js';
import { createMeshWriter, type MeshLayout, type MeshTarget } from '../mesh-io/index.js';
import type { SequenceWriter } from './converter.js';
import { PairMap } from './pair-map.js';
import { SpooledNormals } from './spooled-normals.js';

const BATCH = 2 ** 13;

/** Numbers and a colour per row, held on disk in batches. */
class Table<Values extends Float64Array | Uint32Array> {
  rows = 0;
  readonly colours: Uint32Array;
  private readonly file: FileWriter;

  /** `values` has three numbers for each of `BATCH` rows. */
  constructor(
    path: string,
    readonly values: Values,
    private readonly coloured: boolean,
    arena: Arena,
  ) {
    this.colours = arena.uint32(BATCH);
    this.file = new FileWriter(path);
  }

  /** Returns the row's place in the batch. */
  add(): number {
    const row = this.rows++ % BATCH;
    if (row === 0 && this.rows > 1) this.writeBatch();
    return row;
  }

  /** Reads the batches back, and removes the file. */
  replay(visit: (count: number, first: number) => void): void {
    this.writeBatch();
    this.file.finish();
    withFileReader(this.file.path, (reader) => {
      for (let first = 0; first < this.rows; first += BATCH) {
        reader.read(this.values);
        if (this.coloured) reader.read(this.colours);
        visit(Math.min(BATCH, this.rows - first), first);
      }
    });
    removePath(this.file.path);
  }

  discard(): void {
    this.file.discard();
  }

  private writeBatch(): void {
    this.file.write(this.values);
    if (this.coloured) this.file.write(this.colours);
  }
}

export type SpoolLayout = Omit<MeshLayout, 'vertices' | 'triangles' | 'min' | 'max'>;

/** Indexed formats start with their counts and put all vertices first, so a stream waits on disk until it ends. */
export class MeshSpool implements SequenceWriter {
  private readonly vertices: Table<Float64Array>;
  private readonly faces: Table<Uint32Array>;
  private readonly normals?: SpooledNormals;
  /** From ids to places in the file. */
  private readonly numbers = new PairMap();
  private readonly min = new Float64Array(3).fill(Infinity);
  private readonly max = new Float64Array(3).fill(-Infinity);

  constructor(
    private readonly target: MeshTarget,
    private readonly layout: SpoolLayout,
    private readonly arena: Arena,
  ) {
    const prefix = target.scratch ?? target.path;
    this.vertices = new Table(
      `${prefix}.spooled-vertices`,
      arena.float64(3 * BATCH),
      hasColour(layout.vertexSchema),
      arena,
    );
    this.faces = new Table(`${prefix}.spooled-faces`, arena.uint32(3 * BATCH), hasColour(layout.faceSchema), arena);
    if (layout.normals) this.normals = new SpooledNormals(`${prefix}.spooled-normals`, arena);
  }

  addVertex(id: number, x: number, y: number, z: number, colour = 0): void {
    const { vertices, min, max } = this;
    this.numbers.set(id, 0, vertices.rows);
    const row = vertices.add();
    vertices.values[3 * row] = x;
    vertices.values[3 * row + 1] = y;
    vertices.values[3 * row + 2] = z;
    vertices.colours[row] = colour;
    this.normals?.addVertex(vertices.rows - 1, vertices.values, 3 * row);
    for (let axis = 0; axis < 3; axis++) {
      const value = vertices.values[3 * row + axis];
      if (value < min[axis]) min[axis] = value;
      if (value > max[axis]) max[axis] = value;
    }
  }

  addTriangle(a: number, b: number, c: number, colour = 0): void {
    const { faces, numbers } = this;
    const row = faces.add();
    faces.values[3 * row] = numbers.get(a);
    faces.values[3 * row + 1] = numbers.get(b);
    faces.values[3 * row + 2] = numbers.get(c);
    faces.colours[row] = colour;
    this.normals?.addTriangle(faces.values, 3 * row);
  }

  finalize(id: number): void {
    const vertex = this.numbers.remove(id) >>> 0;
    this.normals?.finalize(vertex);
  }

  /** Writes the mesh, with whatever the arena then has free. */
  close(): { vertices: number; triangles: number; warnings: string[] } {
    const { vertices, faces } = this;
    const counts = { vertices: vertices.rows, triangles: faces.rows };
    const [min, max] = [[...this.min] as Vector, [...this.max] as Vector];
    const writer = createMeshWriter(this.target, { ...this.layout, ...counts, min, max }, this.arena);
    const normalsPath = this.normals?.finish(),
      normals = this.arena.float32(3 * BATCH);
    vertices.replay((count, first) => {
      if (normalsPath)
        withFileReader(normalsPath, (reader) => reader.read(normals, 3 * normals.BYTES_PER_ELEMENT * first));
      writer.writeVertices({ count, positions: vertices.values, rows: vertices.colours, normals });
    });
    faces.replay((count) => writer.writeFaces({ count, corners: faces.values, rows: faces.colours }));
    return { ...counts, warnings: writer.finish() };
  }

  discard(): void {
    this.vertices.discard();
    this.faces.discard();
    this.normals?.discard();
  }
}
