import type { Arena, Job, TaskKind } from '../../disk/index.js';
import type { Box } from '../../geometry/index.js';
import {
  faceOwnerOf,
  loadKdTiling,
  MeshBuilder,
  PointSet,
  readTile,
  SeamReceiver,
  SeamSender,
  TOO_FULL,
  type IndexedMesh,
  type KdTiling,
  type Seams,
} from '../../mesh/index.js';
import type { Lattice } from '../lattice.js';
import { keyedLayouts, signed, type KeyedMesh, type KeyedTarget } from './keyed-mesh.js';
import { sourceOf, type KeyedSource } from './tile-group.js';

/** A tile's keys are held in memory, and its triangles only stream by. */
const MOST_VERTICES = 2 ** 18;

export interface Placing {
  lattice: Lattice;
  /** Positions are clamped to this box. */
  bounds?: Box;
}

interface NumberedSource extends KeyedSource {
  vertexCount: number;
  triangleCount: number;
}

interface NumberInput extends Placing, KeyedTarget {
  tiles: NumberedSource[];
  prefix: string;
}

/** Makes an indexed mesh of a keyed one that has each vertex once and in use, as a round of reduction leaves it. */
export async function indexKeyedMesh(keyed: KeyedMesh, placing: Placing, job: Job): Promise<IndexedMesh> {
  const tiles = await keyed.map<NumberedSource>({
    target: MOST_VERTICES,
    async run([tile]) {
      const [vertexCount, triangleCount] = [tile.count('vertices'), tile.count('triangles')];
      return vertexCount > MOST_VERTICES && !tile.indivisible
        ? TOO_FULL
        : { ...sourceOf(tile), vertexCount, triangleCount };
    },
  });
  const input = { ...placing, ...keyed.target, tiles, prefix: job.scratch.path('numbered') };
  const [mesh] = await job.runPhase('number', numberTask, 1, () => input);
  keyed.remove();
  return mesh;
}

export const numberTask: TaskKind<NumberInput, IndexedMesh> = {
  name: 'simplify.number',
  module: import.meta.url,
  run(input, { arena, progress }) {
    const numberer = new Numberer(input, arena);
    const mark = arena.mark();
    for (let tile = 0; tile < input.tiles.length; tile++) {
      numberer.addTile(tile);
      arena.release(mark);
      progress(tile / input.tiles.length);
    }
    return numberer.builder.finish();
  },
};

class Numberer {
  readonly builder: MeshBuilder;
  private readonly tiling: KdTiling;
  private readonly seams: Seams;
  private readonly firstVertices: number[] = [];

  constructor(
    private readonly input: NumberInput,
    private readonly arena: Arena,
  ) {
    this.builder = new MeshBuilder(input.prefix, { schema: input.schema }, arena);
    this.tiling = loadKdTiling(input.tiling);
    this.seams = { prefix: `${input.prefix}.seams`, tiles: input.tiles.length, words: 1 };
  }

  /** Tiles come in order. */
  addTile(tile: number): void {
    const { arena } = this;
    const { vertices, vertexCount } = this.input.tiles[tile];
    const keys = PointSet.ofIntegers({ capacity: vertexCount }, arena);
    this.firstVertices.push(this.builder.vertexCount);
    readTile(vertices, arena, (records, count) => this.addVertices(records, count, keys));
    this.addFaces(tile, keys);
  }

  private addVertices(records: Uint32Array, count: number, keys: PointSet<Int32Array>): void {
    const { lattice, bounds, schema } = this.input;
    const { words, tagAt, rowsAt } = keyedLayouts(schema).vertices;
    const points = signed(records);
    const position = new Float64Array(3);
    for (let at = 0; at < words * count; at += words) {
      keys.add(points, at);
      for (let axis = 0; axis < 3; axis++) {
        const value = lattice.origin[axis] + lattice.step * points[at + tagAt + axis];
        position[axis] = bounds ? Math.max(bounds.min[axis], Math.min(bounds.max[axis], value)) : value;
      }
      this.builder.addVertex(position, 0, records, at + rowsAt);
    }
  }

  private addFaces(tile: number, keys: PointSet<Int32Array>): void {
    const { arena, builder, tiling, seams, firstVertices } = this;
    const { triangles, triangleCount } = this.input.tiles[tile];
    const { words, rowsAt } = keyedLayouts(this.input.schema).triangles;
    const end = { tile, corners: 2 * triangleCount };
    const [sender, receiver] = [new SeamSender(seams, end, arena), new SeamReceiver(seams, end, arena)];
    // For each corner: the tile that owns its vertex, and the vertex's number.
    const owners = new Int32Array(3),
      numbers = new Float64Array(3);
    readTile(triangles, arena, (records, count) => {
      const points = signed(records);
      for (let at = 0; at < words * count; at += words) {
        for (let corner = 0; corner < 3; corner++) {
          numbers[corner] = keys.find(points, at + 3 * corner);
          owners[corner] = numbers[corner] < 0 ? tiling.tileOf(points, at + 3 * corner) : tile;
        }
        const faceOwner = faceOwnerOf(owners[0], owners[1], owners[2]);
        for (let corner = 0; corner < 3; corner++) {
          const owner = owners[corner];
          if (faceOwner === tile)
            numbers[corner] =
              firstVertices[owner] + (owner === tile ? numbers[corner] : receiver.records[receiver.take(owner)]);
          else if (owner === tile) sender.send(faceOwner, numbers[corner]);
        }
        if (faceOwner === tile) builder.addFace(numbers[0], numbers[1], numbers[2], records, at + rowsAt);
      }
    });
    sender.finish();
  }
}
