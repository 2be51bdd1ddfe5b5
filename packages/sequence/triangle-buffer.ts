import { rowWords, schemaPer, type Schema } from '../attributes/index.js';
import type { Arena } from '../disk/index.js';
import { BLOCK_CAPACITY, BORDER_EDGE, damaged, edgeOf, LAST_USE } from '../mesh-io/index.js';
import { copyWords } from '../mesh/index.js';
import { ABSENT, PairMap } from './pair-map.js';
import type { StreamBlock, StreamSink, StreamSource } from './stream-block.js';

// What is known about a vertex in the buffer.
/** Some of its triangles have not been read. */
export const ON_INPUT = 1;
/** Some of its triangles have been written. */
export const ON_OUTPUT = 2;
export const ON_BORDER = 4;
export const IS_NON_MANIFOLD = 8;
/** Set by the algorithm: it will not change again. */
export const SETTLED = 16;

/** In place of a vertex's last corner: later than any. */
const STAYS = 2 ** 31 - 1;

/** A vertex's position, state, index, spare word and row, and two triangles with theirs. */
export const bufferBytesPerVertex = (schema: Schema): number =>
  33 + 4 * rowWords(schemaPer(schema, 'vertex')) + 2 * (12 + 4 * rowWords(schemaPer(schema, 'face')));

/** No more than memory has room for, or than the whole input needs. */
export function bufferCapacity(room: number, input: { vertices: number; triangles: number }): number {
  return Math.max(0, Math.min(Math.floor(room), Math.max(input.vertices, Math.ceil(input.triangles / 2)) + 3));
}

/** Numbers that an algorithm keeps for each vertex, and that must move with it. */
interface Column {
  copyWithin(target: number, start: number, end: number): unknown;
}

/** The triangles between the input boundary and the output boundary, as an indexed mesh in order of arrival. */
export class TriangleBuffer {
  vertices = 0;
  triangles = 0;
  /** Triangles so far. */
  read = 0;
  written = 0;
  hasEnded = false;
  readonly positions: Float64Array;
  readonly vertexRows: Uint32Array;
  readonly states: Uint8Array;
  readonly corners: Uint32Array;
  readonly faceRows: Uint32Array;
  /** One number per vertex, free for any use between calls. */
  readonly spare: Int32Array;
  /** Each vertex's number in the input, which is also its id in the output. */
  private readonly indices: Uint32Array;
  private readonly columns: { values: Column; length: number }[];
  /** Where the vertices on the input boundary are, by index. */
  private readonly places = new PairMap();
  /** Where the block's vertices are. */
  private readonly blockPlaces: Int32Array;
  readonly capacity: number;
  private readonly vertexWords: number;
  private readonly faceWords: number;
  private block?: StreamBlock;
  private blockTriangle = 0;
  private nextIndex = 0;

  /** Holds `capacity` vertices, and twice as many triangles. */
  constructor(
    private readonly source: StreamSource,
    { capacity, schema }: { capacity: number; schema: Schema },
    arena: Arena,
  ) {
    this.capacity = capacity;
    this.vertexWords = rowWords(schemaPer(schema, 'vertex'));
    this.faceWords = rowWords(schemaPer(schema, 'face'));
    this.positions = arena.float64(3 * capacity);
    this.vertexRows = arena.uint32(this.vertexWords * capacity);
    this.states = arena.uint8(capacity);
    this.indices = arena.uint32(capacity);
    this.spare = arena.int32(capacity);
    this.corners = arena.uint32(6 * capacity);
    this.faceRows = arena.uint32(2 * this.faceWords * capacity);
    this.blockPlaces = arena.int32(BLOCK_CAPACITY);
    this.columns = [
      { values: this.positions, length: 3 },
      { values: this.vertexRows, length: this.vertexWords },
      ...[this.states, this.indices].map((values) => ({ values, length: 1 })),
    ];
  }

  /** From 0 to 1. */
  get fullness(): number {
    return Math.max(this.vertices, this.triangles / 2) / this.capacity;
  }

  /** Moves `length` values along with each vertex. */
  carry(values: Column, length: number): void {
    this.columns.push({ values, length });
  }

  /** Reads until there are `limit` triangles, the buffer is full or the input ends. New vertices go at the end. */
  fill(limit: number): void {
    const most = Math.min(limit, 2 * this.capacity);
    this.places.clear();
    this.notePlaces(0);
    while (!this.hasEnded) {
      if (this.block && this.blockTriangle < this.block.triangles) {
        if (this.triangles >= most || this.vertices + 3 > this.capacity) return;
        this.append(this.block, most);
      } else {
        this.block = this.source.read();
        this.blockTriangle = 0;
        this.hasEnded = !this.block;
      }
    }
    if (this.states.subarray(0, this.vertices).some((state) => state & ON_INPUT))
      throw damaged(this.source.name, 'it ends with an open boundary');
  }

  /** Writes the triangles whose three vertices are settled, and drops the vertices that are then unused. */
  flush(output: StreamSink): void {
    const { corners, faceRows, faceWords, states, indices, spare: lastUse, triangles } = this;
    // A vertex that leaves is finalized at its last triangle, so that the output never holds the whole buffer.
    lastUse.fill(0, 0, this.vertices);
    for (let at = 0; at < 3 * triangles; at += 3) {
      const leaves = states[corners[at]] & states[corners[at + 1]] & states[corners[at + 2]] & SETTLED;
      for (let corner = at; corner < at + 3; corner++)
        lastUse[corners[corner]] = Math.max(lastUse[corners[corner]], leaves ? corner : STAYS);
    }
    let kept = 0;
    for (let triangle = 0, at = 0; triangle < triangles; triangle++, at += 3) {
      const a = corners[at],
        b = corners[at + 1],
        c = corners[at + 2];
      if (states[a] & states[b] & states[c] & SETTLED) {
        for (let corner = at; corner < at + 3; corner++)
          if (!(states[corners[corner]] & ON_OUTPUT)) this.writeVertex(corners[corner], output);
        output.addTriangle(indices[a], indices[b], indices[c], faceRows, faceWords * triangle);
        for (let corner = at; corner < at + 3; corner++)
          if (lastUse[corners[corner]] === corner) output.finalize(indices[corners[corner]]);
      } else {
        corners[3 * kept] = a;
        corners[3 * kept + 1] = b;
        corners[3 * kept + 2] = c;
        copyWords(faceRows, faceWords * triangle, faceRows, faceWords * kept++, faceWords);
      }
    }
    this.written += triangles - kept;
    this.triangles = kept;
    this.compact();
  }

  private append(block: StreamBlock, most: number): void {
    const { blockPlaces, corners, states, faceRows, faceWords, capacity } = this;
    const firstVertex = this.vertices;
    const end = Math.min(block.triangles, this.blockTriangle + most - this.triangles);
    let from = this.blockTriangle,
      to = this.triangles;
    blockPlaces.fill(ABSENT, 0, block.vertices);
    for (; from < end && this.vertices + 3 <= capacity; from++, to++) {
      const flags = block.flags[from];
      for (let corner = 0; corner < 3; corner++) {
        const local = block.corners[3 * from + corner];
        if (blockPlaces[local] === ABSENT) blockPlaces[local] = this.placeOf(block, local);
        const vertex = (corners[3 * to + corner] = blockPlaces[local]);
        if (!(states[vertex] & ON_INPUT))
          throw damaged(this.source.name, `vertex ${block.indices[local]} comes after its last use`);
        if (flags & (LAST_USE << corner)) states[vertex] &= ~ON_INPUT;
      }
      for (let side = 0; side < 3; side++) {
        if (edgeOf(flags, side) !== BORDER_EDGE) continue;
        states[corners[3 * to + side]] |= ON_BORDER;
        states[corners[3 * to + ((side + 1) % 3)]] |= ON_BORDER;
      }
      copyWords(block.faceRows, faceWords * from, faceRows, faceWords * to, faceWords);
    }
    this.read += to - this.triangles;
    this.blockTriangle = from;
    this.triangles = to;
    this.notePlaces(firstVertex);
  }

  private placeOf(block: StreamBlock, local: number): number {
    const index = block.indices[local];
    if (index < this.nextIndex) {
      const place = this.places.get(index);
      if (place === ABSENT) throw damaged(this.source.name, `vertex ${index} comes after its last use`);
      return place;
    }
    const vertex = this.vertices++;
    this.indices[vertex] = this.nextIndex++;
    this.states[vertex] = block.nonManifold[local] ? ON_INPUT | IS_NON_MANIFOLD : ON_INPUT;
    copyWords(block.vertexRows, this.vertexWords * local, this.vertexRows, this.vertexWords * vertex, this.vertexWords);
    for (let axis = 0; axis < 3; axis++) this.positions[3 * vertex + axis] = block.positions[3 * local + axis];
    return vertex;
  }

  private notePlaces(firstVertex: number): void {
    const { states, indices, vertices, places } = this;
    for (let vertex = firstVertex; vertex < vertices; vertex++)
      if (states[vertex] & ON_INPUT) places.set(indices[vertex], 0, vertex);
  }

  private writeVertex(vertex: number, output: StreamSink): void {
    this.states[vertex] |= ON_OUTPUT;
    output.addVertex(this.indices[vertex], this.positions, 3 * vertex, this.vertexRows, this.vertexWords * vertex);
  }

  /** Keeps the vertices that stay, moving them in runs. */
  private compact(): void {
    const { spare, corners, vertices } = this;
    let kept = 0;
    for (let start = 0; start < vertices; start++) {
      let end = start;
      for (; end < vertices && spare[end] === STAYS; end++) spare[end] = kept + end - start;
      if (end > start && kept < start)
        for (const { values, length } of this.columns) values.copyWithin(length * kept, length * start, length * end);
      kept += end - start;
      start = end;
    }
    for (let corner = 0; corner < 3 * this.triangles; corner++) corners[corner] = spare[corners[corner]];
    this.vertices = kept;
  }
}
