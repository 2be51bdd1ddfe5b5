import { rowWords, schemaPer } from '../attributes/index.js';
import { MEGABYTE, type Arena } from '../disk/index.js';
import { BLOCK_CAPACITY, BORDER_EDGE, LAST_USE } from '../mesh-io/index.js';
import { copyWords } from '../mesh/index.js';
import { ON_BORDER, readWeldedTile, weldedTileBytes, type WeldedMesh, type WeldedTile } from '../topology/index.js';
import { ABSENT, PairMap } from './pair-map.js';
import { allocateBlock, blockRowBytes, type StreamBlock, type StreamSource } from './stream-block.js';

// What is kept for a vertex that later tiles use.
const INDEX = 0;
const USES_LEFT = 1;

const UNSEEN = ABSENT;
const BLOCK_BYTES = 1.5 * MEGABYTE;

/**
 * A welded mesh as blocks, in the spatial order of its tiles. Last uses, borders and non-manifold vertices
 * are marked, which is all that a buffer or a converter needs. It is not yet a processing sequence:
 * every other edge is marked as entering.
 */
export class WeldedBlocks implements StreamSource {
  readonly name = 'the welded mesh';
  private readonly block: StreamBlock;
  private readonly vertexWords: number;
  private readonly faceWords: number;
  private readonly shared = new PairMap();
  private tile?: WeldedTile;
  private tilesRead = 0;
  private tileMark = 0;
  private face = 0;
  /** By the tile's vertices: the number in order of first use, and that in the latest block. */
  private indices: Int32Array = new Int32Array(0);
  private locals: Uint16Array = new Uint16Array(0);
  private nextIndex = 0;

  /** What one takes from the arena, at most. */
  static bytesFor(mesh: WeldedMesh): number {
    const vertices = mesh.tiles.reduce((most, tile) => Math.max(most, tile.vertices + tile.ghostVertices), 0);
    return BLOCK_BYTES + blockRowBytes(mesh.schema) + weldedTileBytes(mesh) + 6 * vertices;
  }

  /** Each tile lies on top of the arena: take nothing lasting from it after the first `read`. */
  constructor(
    private readonly mesh: WeldedMesh,
    private readonly arena: Arena,
  ) {
    this.block = allocateBlock(mesh.schema, arena);
    this.vertexWords = rowWords(schemaPer(mesh.schema, 'vertex'));
    this.faceWords = rowWords(schemaPer(mesh.schema, 'face'));
  }

  read(): StreamBlock | undefined {
    const { block } = this;
    while (!this.tile || this.face === this.tile.faces) {
      if (this.tile) this.closeTile(this.tile);
      if (this.tilesRead === this.mesh.tiles.length) return undefined;
      this.openTile();
    }
    block.triangles = block.vertices = 0;
    block.firstIndex = this.nextIndex;
    this.copyFaces(this.tile);
    return block;
  }

  private openTile(): void {
    const { arena, shared } = this;
    this.tileMark = arena.mark();
    const tile = (this.tile = readWeldedTile(this.mesh, this.tilesRead++, arena));
    this.indices = arena.int32(tile.vertices).fill(UNSEEN);
    this.locals = arena.uint16(tile.vertices);
    this.face = 0;
    for (let vertex = tile.ownVertices; vertex < tile.vertices; vertex++) {
      this.indices[vertex] = shared.remove(tile.numbers[vertex], INDEX);
      if (this.indices[vertex] !== UNSEEN) tile.valences[vertex] = shared.remove(tile.numbers[vertex], USES_LEFT);
    }
  }

  private closeTile({ vertices, valences, numbers }: WeldedTile): void {
    for (let vertex = 0; vertex < vertices; vertex++) {
      if (valences[vertex] === 0 || this.indices[vertex] === UNSEEN) continue;
      this.shared.set(numbers[vertex], INDEX, this.indices[vertex]);
      this.shared.set(numbers[vertex], USES_LEFT, valences[vertex]);
    }
    this.arena.release(this.tileMark);
    this.tile = undefined;
  }

  private copyFaces(tile: WeldedTile): void {
    const { block, faceWords } = this;
    const { corners, valences, edgeUses, faceRows } = tile;
    const end = Math.min(tile.faces, this.face + BLOCK_CAPACITY);
    let { face } = this;
    for (; face < end && block.vertices + 3 <= BLOCK_CAPACITY; face++) {
      const triangle = block.triangles++;
      let flags = 0;
      for (let side = 0; side < 3; side++) {
        const vertex = corners[3 * face + side];
        block.corners[3 * triangle + side] = this.localOf(tile, vertex);
        if (--valences[vertex] === 0) flags |= LAST_USE << side;
        if (edgeUses[3 * face + side] === 1) flags |= BORDER_EDGE << (2 * side);
      }
      block.flags[triangle] = flags;
      copyWords(faceRows, faceWords * face, block.faceRows, faceWords * triangle, faceWords);
    }
    this.face = face;
  }

  private localOf({ positions, vertexRows, vertexFlags }: WeldedTile, vertex: number): number {
    const { block, indices, locals, vertexWords } = this;
    if (indices[vertex] === UNSEEN) indices[vertex] = this.nextIndex++;
    else if (locals[vertex] < block.vertices && (block.indices[locals[vertex]] | 0) === indices[vertex])
      return locals[vertex];
    const local = (locals[vertex] = block.vertices++);
    block.indices[local] = indices[vertex];
    block.nonManifold[local] = vertexFlags[vertex] & ~ON_BORDER;
    copyWords(vertexRows, vertexWords * vertex, block.vertexRows, vertexWords * local, vertexWords);
    for (let axis = 0; axis < 3; axis++) block.positions[3 * local + axis] = positions[3 * vertex + axis];
    return local;
  }
}
