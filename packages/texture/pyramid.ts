import type { Arena } from '../disk/index.js';
import { BrickStore, type BakedBrick, type SheetTarget } from './brick-store.js';
import { SURFEL_LAYOUT } from './kernel-exports.js';
import type { Address, Kernel } from './kernel.js';
import type { BrickNode } from './nodes.js';

const STACK_SURFELS = 2 ** 17;

/**
 * Bakes bricks from the bottom up. Each leaves its surface on the kernel's stack of surfels, from which its parent is
 * baked once all its children are. It takes 20 MB of the arena.
 */
export class Pyramid {
  readonly store: BrickStore;
  private readonly stack: Uint8Array;

  /** Bricks below `deepest` serve their parents, and are not stored. */
  constructor(
    private readonly kernel: Kernel,
    private readonly target: SheetTarget & { deepest: number; mostTriangles: number },
    arena: Arena,
  ) {
    kernel.openBricks(target.mostTriangles);
    this.stack = new Uint8Array(arena.buffer, kernel.openSurfels(STACK_SURFELS), STACK_SURFELS * SURFEL_LAYOUT.bytes);
    this.store = new BrickStore(kernel, target, arena);
  }

  /** Call it before a node's first child, and give the result to `bakeParent` after its last. */
  mark(): number {
    return this.kernel.surfelCount();
  }

  bakeLeaf(node: BrickNode, triangles: Address, count: number): void {
    const patches = this.kernel.bakeFromTriangles(triangles, count, node.depth, node.x, node.y, node.z);
    this.keep({ node, patches, isFinest: true });
  }

  bakeParent(node: BrickNode, mark: number): void {
    if (this.mark() === mark) return;
    const patches = this.kernel.bakeFromSurfels(mark, node.x, node.y, node.z);
    this.keep({ node, patches, isFinest: node.depth === this.target.deepest });
  }

  /** Empties the stack. The bytes are valid until the next brick is baked. */
  takeSurfels(): Uint8Array {
    const surfels = this.stack.subarray(0, this.mark() * SURFEL_LAYOUT.bytes);
    this.kernel.setSurfelCount(0);
    return surfels;
  }

  /** Puts on the stack what `takeSurfels` gave in another task. `read` copies those bytes to the start of an array. */
  addSurfels(bytes: number, read: (target: Uint8Array) => unknown): void {
    const mark = this.mark();
    const room = Math.min(bytes / SURFEL_LAYOUT.bytes, STACK_SURFELS - mark);
    read(this.stack.subarray(mark * SURFEL_LAYOUT.bytes));
    this.kernel.setSurfelCount(mark + room);
    this.kernel.thinSurfels(mark);
  }

  private keep(brick: BakedBrick): void {
    if (brick.patches > 0 && brick.node.depth <= this.target.deepest) this.store.addBaked(brick);
  }
}
