import type { Arena } from '../disk/index.js';
import { BLOCK_CAPACITY, BORDER_EDGE, damaged, edgeOf, LAST_USE, type SequenceBlock } from '../mesh-io/index.js';
import type { SequenceWriter } from './converter.js';
import { ABSENT, PairMap } from './pair-map.js';
import type { BlockSource } from './sequence.js';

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

/** With room for two triangles. */
export const BUFFER_BYTES_PER_VERTEX = 37 + 2 * 16;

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
  readonly colours: Uint32Array;
  readonly states: Uint8Array;
  readonly corners: Uint32Array;
  readonly faceColours: Uint32Array;
  /** One number per vertex, free for any use between calls. */
  readonly spare: Int32Array;
  /** Each vertex's number in the input, which is also its id in the output. */
  private readonly indices: Uint32Array;
  private readonly columns: { values: Column; fields: number }[];
  /** Where the vertices on the input boundary are, by index. */
  private readonly places = new PairMap();
  /** Where the block's vertices are. */
  private readonly blockPlaces: Int32Array;
  private block?: SequenceBlock;
  private blockTriangle = 0;
  private nextIndex = 0;

  /** Holds `capacity` vertices, and twice as many triangles. */
  constructor(
    private readonly source: BlockSource,
    readonly capacity: number,
    arena: Arena,
  ) {
    this.positions = arena.float64(3 * capacity);
    this.colours = arena.uint32(capacity);
    this.states = arena.uint8(capacity);
    this.indices = arena.uint32(capacity);
    this.spare = arena.int32(capacity);
    this.corners = arena.uint32(6 * capacity);
    this.faceColours = arena.uint32(2 * capacity);
    this.blockPlaces = arena.int32(BLOCK_CAPACITY);
    this.columns = [
      { values: this.positions, fields: 3 },
      ...[this.colours, this.states, this.indices].map((values) => ({ values, fields: 1 })),
    ];
  }

  /** From 0 to 1. */
  get fullness(): number {
    return Math.max(this.vertices, this.triangles / 2) / this.capacity;
  }

  /** Moves `fields` values along with each vertex. */
  carry(values: Column, fields: number): void {
    this.columns.push({ values, fields });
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
  flush(output: SequenceWriter): void {
    const { corners, faceColours, states, indices, spare: lastUse, triangles } = this;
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
        output.addTriangle(indices[a], indices[b], indices[c], faceColours[triangle]);
        for (let corner = at; corner < at + 3; corner++)
          if (lastUse[corners[corner]] === corner) output.finalize(indices[corners[corner]]);
      } else {
        corners[3 * kept] = a;
        corners[3 * kept + 1] = b;
        corners[3 * kept + 2] = c;
        faceColours[kept++] = faceColours[triangle];
      }
    }
    this.written += triangles - kept;
    this.triangles = kept;
    this.compact();
  }

  private append(block: SequenceBlock, most: number): void {
    const { blockPlaces, corners, states, faceColours, capacity } = this;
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
      faceColours[to] = block.faceColours[from];
    }
    this.read += to - this.triangles;
    this.blockTriangle = from;
    this.triangles = to;
    this.notePlaces(firstVertex);
  }

  private placeOf(block: SequenceBlock, local: number): number {
    const index = block.indices[local];
    if (index < this.nextIndex) {
      const place = this.places.get(index);
      if (place === ABSENT) throw damaged(this.source.name, `vertex ${index} comes after its last use`);
      return place;
    }
    const vertex = this.vertices++;
    this.indices[vertex] = this.nextIndex++;
    this.states[vertex] = block.nonManifold[local] ? ON_INPUT | IS_NON_MANIFOLD : ON_INPUT;
    this.colours[vertex] = block.colours[local];
    for (let axis = 0; axis < 3; axis++) this.positions[3 * vertex + axis] = block.positions[3 * local + axis];
    return vertex;
  }

  private notePlaces(firstVertex: number): void {
    const { states, indices, vertices, places } = this;
    for (let vertex = firstVertex; vertex < vertices; vertex++)
      if (states[vertex] & ON_INPUT) places.set(indices[vertex], 0, vertex);
  }

  private writeVertex(vertex: number, output: SequenceWriter): void {
    const { positions } = this;
    this.states[vertex] |= ON_OUTPUT;
    output.addVertex(
      this.indices[vertex],
      positions[3 * vertex],
      positions[3 * vertex + 1],
      positions[3 * vertex + 2],
      this.colours[vertex],
    );
  }

  /** Keeps the vertices that stay, moving them in runs. */
  private compact(): void {
    const { spare, corners, vertices } = this;
    let kept = 0;
    for (let start = 0; start < vertices; start++) {
      let end = start;
      for (; end < vertices && spare[end] === STAYS; end++) spare[end] = kept + end - start;
      if (end > start && kept < start)
        for (const { values, fields } of this.columns) values.copyWithin(fields * kept, fields * start, fields * end);
      kept += end - start;
      start = end;
    }
    for (let corner = 0; corner < 3 * this.triangles; corner++) corners[corner] = spare[corners[corner]];
    this.vertices = kept;
  }
}
