import type { Arena } from '../disk/index.js';
import { MeshBuilder, type IndexedFormat, type IndexedMesh, type MeshCounts } from '../mesh/index.js';
import type { FileConverter } from './converter.js';
import { PairMap } from './pair-map.js';
import type { StreamSink } from './stream-block.js';

export interface Written extends MeshCounts {
  /** What is still to be written, unless the output is an .oseq file. */
  mesh?: IndexedMesh;
}

export interface ClosingSink<Result = Written> extends StreamSink {
  close(): Result;
  /** Gives up, and leaves no file open. */
  discard(): void;
}

/** Makes a stream into an indexed mesh. */
export class IndexedSink implements ClosingSink {
  private readonly builder: MeshBuilder;
  /** From the ids of the vertices on the boundary to their numbers in the mesh. */
  private readonly numbers = new PairMap();

  constructor(prefix: string, format: IndexedFormat, arena: Arena) {
    this.builder = new MeshBuilder(prefix, format, arena);
  }

  addVertex(id: number, positions: Float64Array, at: number, rows: Uint32Array, row: number): void {
    this.numbers.set(id, 0, this.builder.vertexCount);
    this.builder.addVertex(positions, at, rows, row);
  }

  addTriangle(a: number, b: number, c: number, rows: Uint32Array, row: number): void {
    const { numbers } = this;
    this.builder.addFace(numbers.get(a), numbers.get(b), numbers.get(c), rows, row);
  }

  finalize(id: number): void {
    this.numbers.remove(id);
  }

  close(): Written {
    const mesh = this.builder.finish();
    return { vertices: mesh.vertices.count, triangles: mesh.faces.count, mesh };
  }

  /** The next attempt writes over these scratch files. */
  discard(): void {
    this.builder.finish();
  }
}

/** Makes a stream whose rows are a colour or empty into an .oseq file. */
export class SequenceSink implements ClosingSink {
  constructor(private readonly converter: FileConverter) {}

  addVertex(id: number, positions: Float64Array, at: number, rows: Uint32Array, row: number): void {
    this.converter.addVertex(
      id,
      positions[at],
      positions[at + 1],
      positions[at + 2],
      row < rows.length ? rows[row] : 0,
    );
  }

  addTriangle(a: number, b: number, c: number, rows: Uint32Array, row: number): void {
    this.converter.addTriangle(a, b, c, row < rows.length ? rows[row] : 0);
  }

  finalize(id: number): void {
    this.converter.finalize(id);
  }

  close(): Written {
    const { vertices, triangles } = this.converter.close();
    return { vertices, triangles };
  }

  discard(): void {
    this.converter.discard();
  }
}
