import type { Arena } from '../disk/index.js';
import { BLOCK_CAPACITY, ENTERING_EDGE, LAST_USE, LEAVING_EDGE, SequenceBlock } from '../mesh-io/index.js';
import { nextSide, NON_MANIFOLD, previousSide, WRITTEN, type WaitingArea } from './waiting-area.js';

/** A little under a block, so that one block takes all that is ready. */
const BATCH = BLOCK_CAPACITY - 1024;

/**
 * Takes ready triangles out of the waiting area, a block at a time, in an order that is a processing
 * sequence. It turns about one vertex until that is finished, which keeps the boundary short and predictable.
 */
export class RegionGrower {
  private readonly block: SequenceBlock;
  /** By vertex slot: its number in the sequence, and in the latest block that used it. */
  private readonly indices: Uint32Array;
  private readonly locals: Uint16Array;
  /** A stack of gates: half-edges on the boundary, across which the region may grow later. */
  private readonly gates: Int32Array;
  private nextIndex = 0;
  /** Ready triangles that touched the boundary only at a vertex when last tried. */
  private stuck = 0;

  constructor(
    private readonly area: WaitingArea,
    arena: Arena,
  ) {
    this.block = new SequenceBlock(arena);
    this.indices = arena.uint32(area.capacity);
    this.locals = arena.uint16(area.capacity);
    this.gates = arena.int32(2 * BLOCK_CAPACITY + 1);
  }

  /** Whether enough is ready for a full block. */
  get isDue(): boolean {
    return this.area.readyCount - this.stuck >= BATCH || this.area.finalized >= BATCH;
  }

  /** The next block, valid until the next call, unless no triangle can go yet. */
  takeBlock(): SequenceBlock | undefined {
    const { area, block } = this;
    const { ready, readyCount, unfinished } = area;
    block.triangles = block.vertices = 0;
    block.firstIndex = this.nextIndex;
    for (let i = 0; i < readyCount && this.hasRoom(); i++) {
      const gate = unfinished[ready[i]] === 0 ? this.leavingSide(ready[i]) : -1;
      if (gate >= 0) this.grow(gate);
    }
    for (let i = 0; i < readyCount && this.hasRoom(); i++) {
      if (unfinished[ready[i]] === 0 && this.canStart(ready[i])) this.grow(4 * ready[i]);
    }
    let kept = 0;
    for (let i = 0; i < readyCount; i++) if (unfinished[ready[i]] === 0) ready[kept++] = ready[i];
    area.readyCount = kept;
    area.finalized = 0;
    this.stuck = this.hasRoom() ? kept : 0;
    return block.triangles > 0 ? block : undefined;
  }

  private hasRoom(): boolean {
    return this.block.triangles < BLOCK_CAPACITY && this.block.vertices + 3 <= BLOCK_CAPACITY;
  }

  private leavingSide(triangle: number): number {
    for (let side = 4 * triangle; side < 4 * triangle + 3; side++)
      if (this.area.twins[side] === -LEAVING_EDGE) return side;
    return -1;
  }

  /** A region may not start at a vertex of the boundary, unless another fan meets there. */
  private canStart(triangle: number): boolean {
    const { corners, states } = this.area;
    for (let corner = 4 * triangle; corner < 4 * triangle + 3; corner++) {
      if ((states[corners[corner]] & (WRITTEN | NON_MANIFOLD)) === WRITTEN) return false;
    }
    return true;
  }

  private grow(first: number): void {
    const {
      gates,
      area: { twins, unfinished },
    } = this;
    gates[0] = first;
    // Only the first triangle can have three entering edges, so two places per triangle are enough.
    for (let depth = 1; depth > 0 && this.hasRoom();) {
      const gate = gates[--depth];
      if (unfinished[gate >> 2] !== 0) continue;
      const behind = twins[gate],
        right = twins[nextSide(gate)],
        left = twins[previousSide(gate)];
      this.write(gate);
      if (behind >= 0) gates[depth++] = behind;
      if (left >= 0) gates[depth++] = left;
      if (right >= 0) gates[depth++] = right;
    }
  }

  /** Moves a triangle to the block, with `gate` as its first side. */
  private write(gate: number): void {
    const { area, block } = this;
    const { corners, twins, valences } = area;
    const triangle = block.triangles++;
    let flags = 0;
    for (let side = 0, halfEdge = gate; side < 3; side++, halfEdge = nextSide(halfEdge)) {
      const vertex = corners[halfEdge],
        twin = twins[halfEdge];
      block.corners[3 * triangle + side] = this.localOf(vertex);
      if (twin >= 0) twins[twin] = -LEAVING_EDGE;
      flags |= (twin >= 0 ? ENTERING_EDGE : -twin) << (2 * side);
      if (--valences[vertex] > 0) continue;
      flags |= LAST_USE << side;
      area.removeVertex(vertex);
    }
    block.flags[triangle] = flags;
    block.faceColours[triangle] = corners[gate | 3];
    area.removeTriangle(gate >> 2);
  }

  private localOf(vertex: number): number {
    const { area, block, indices, locals } = this;
    if (area.states[vertex] & WRITTEN) {
      const local = locals[vertex];
      if (local < block.vertices && block.indices[local] === indices[vertex]) return local;
    } else {
      area.states[vertex] |= WRITTEN;
      indices[vertex] = this.nextIndex++;
    }
    const local = (locals[vertex] = block.vertices++);
    block.indices[local] = indices[vertex];
    block.colours[local] = area.colours[vertex];
    block.nonManifold[local] = area.states[vertex] & NON_MANIFOLD;
    for (let axis = 0; axis < 3; axis++) block.positions[3 * local + axis] = area.positions[3 * vertex + axis];
    return local;
  }
}
