import { MEGABYTE, type Arena } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import {
  BLOCK_CAPACITY,
  LAST_USE,
  OseqWriter,
  type OseqHeader,
  type SequenceBlock,
  type SequenceTraits,
} from '../mesh-io/index.js';
import { ABSENT, MAP_BYTES_PER_ENTRY, PairMap } from './pair-map.js';
import { PositionRounder } from './position-rounder.js';
import { RegionGrower } from './region-grower.js';
import type { SequenceAttributes } from './sequence.js';
import { OPEN, WAITING_BYTES_PER_VERTEX, WaitingArea } from './waiting-area.js';

/** Takes a mesh in any order with some locality. Ids are your own: whole numbers below 2³². */
export interface SequenceWriter {
  /** `colour` is `red | green << 8 | blue << 16`. A vertex that no triangle uses is left out. */
  addVertex(id: number, x: number, y: number, z: number, colour?: number): void;
  /** A triangle that repeats a vertex is left out. */
  addTriangle(a: number, b: number, c: number, colour?: number): void;
  /** Says that no more triangles will use a vertex, so that it can leave memory. Its id may be used again. */
  finalize(id: number): void;
}

/** The grower's block and stack. */
const FIXED_BYTES = 2 * MEGABYTE;
/** The waiting area must hold a batch of separate triangles, with room to spare. */
const FEWEST_VERTICES = 2 ** 16;
/** The map of open vertices lies outside the arena. About half of the waiting vertices are open. */
const BYTES_PER_VERTEX = WAITING_BYTES_PER_VERTEX + MAP_BYTES_PER_ENTRY / 2;
const COLOUR_MASK = 0xffffff;

const DEFAULT_WAITING_MEMORY = 512;
const SMALLEST_WAITING_MEMORY = 32;
const LARGEST_WAITING_MEMORY = 4095;

export interface WriterOptions extends Partial<SequenceAttributes> {
  /** The most megabytes to use, from 32. Only as much as the waiting area needs is touched. Default 512. */
  memory?: number;
}

export function waitingBytes({ memory = DEFAULT_WAITING_MEMORY }: WriterOptions): number {
  if (!(memory >= SMALLEST_WAITING_MEMORY))
    throw new OctolodError('usage', `memory must be at least ${SMALLEST_WAITING_MEMORY} megabytes, not ${memory}`);
  return Math.floor(Math.min(memory, LARGEST_WAITING_MEMORY)) * MEGABYTE;
}

export interface ConverterOptions {
  /** The memory for waiting vertices and triangles. */
  bytes: number;
  /** As in `SequenceTraits`. */
  step: number;
}

/** The paper's converter: puts what it is given into the order of a processing sequence. */
export class Converter implements SequenceWriter {
  private readonly area: WaitingArea;
  private readonly grower: RegionGrower;
  private readonly rounder?: PositionRounder;
  private readonly slots = new PairMap();
  private readonly blockSlots = new Int32Array(BLOCK_CAPACITY);
  private isClosed = false;

  constructor({ bytes, step }: ConverterOptions, arena: Arena) {
    const room = bytes - FIXED_BYTES - (step > 0 ? PositionRounder.BYTES : 0);
    this.area = new WaitingArea(Math.max(FEWEST_VERTICES, Math.floor(room / BYTES_PER_VERTEX)), arena);
    this.grower = new RegionGrower(this.area, arena);
    if (step > 0) this.rounder = new PositionRounder(step, this.area, arena);
  }

  addVertex(id: number, x: number, y: number, z: number, colour = 0): void {
    if (this.isClosed || id >>> 0 !== id || this.slots.get(id) !== ABSENT || x * 0 + y * 0 + z * 0 !== 0)
      throw this.refusal(id);
    const { area } = this;
    const vertex = area.addVertex();
    this.slots.set(id, 0, vertex);
    area.positions[3 * vertex] = x;
    area.positions[3 * vertex + 1] = y;
    area.positions[3 * vertex + 2] = z;
    area.colours[vertex] = colour & COLOUR_MASK;
    this.rounder?.snap(vertex);
  }

  addTriangle(a: number, b: number, c: number, colour = 0): void {
    const { slots } = this;
    const first = known(slots.get(a), a),
      second = known(slots.get(b), b),
      third = known(slots.get(c), c);
    if (first !== second && second !== third && third !== first)
      this.area.addTriangle(first, second, third, colour & COLOUR_MASK);
  }

  finalize(id: number): void {
    this.finalizeSlot(known(id >>> 0 === id ? this.slots.remove(id) : ABSENT, id));
  }

  /** Adds a run of a mesh whose vertices are numbered in order of first use, with those numbers as ids. */
  addBlock(block: SequenceBlock): void {
    const { area, slots, blockSlots } = this;
    const { corners, flags, indices, triangles } = block;
    for (let triangle = 0, seen = 0; triangle < triangles; triangle++) {
      const a = corners[3 * triangle],
        b = corners[3 * triangle + 1],
        c = corners[3 * triangle + 2];
      for (const latest = Math.max(a, b, c); seen <= latest; seen++) {
        blockSlots[seen] =
          indices[seen] < block.firstIndex ? slots.remove(indices[seen]) : this.addBlockVertex(block, seen);
      }
      area.addTriangle(blockSlots[a], blockSlots[b], blockSlots[c], block.faceColours[triangle]);
      for (let corner = 0; flags[triangle] >= LAST_USE << corner; corner++) {
        if (!(flags[triangle] & (LAST_USE << corner))) continue;
        this.finalizeSlot(blockSlots[corners[3 * triangle + corner]]);
        blockSlots[corners[3 * triangle + corner]] = ABSENT;
      }
    }
    for (let vertex = 0; vertex < block.vertices; vertex++)
      if (blockSlots[vertex] !== ABSENT) slots.set(indices[vertex], 0, blockSlots[vertex]);
  }

  /** Whether `takeBlock` would give a full block. */
  get isDue(): boolean {
    return this.grower.isDue;
  }

  takeBlock(): SequenceBlock | undefined {
    return this.grower.takeBlock();
  }

  /** Finalizes every vertex. */
  endInput(): void {
    const { area } = this;
    if (this.isClosed) throw closed();
    this.refuseInput();
    for (let vertex = 0; vertex < area.vertexSlots; vertex++) if (area.states[vertex] === OPEN) area.finalize(vertex);
  }

  protected finalizeSlot(vertex: number): void {
    this.area.finalize(vertex);
  }

  protected refuseInput(): void {
    this.isClosed = true;
    this.slots.clear();
  }

  private addBlockVertex({ positions, colours }: SequenceBlock, local: number): number {
    const { area } = this;
    const vertex = area.addVertex();
    for (let axis = 0; axis < 3; axis++) area.positions[3 * vertex + axis] = positions[3 * local + axis];
    area.colours[vertex] = colours[local];
    this.rounder?.snap(vertex);
    return vertex;
  }

  private refusal(id: number): OctolodError {
    if (this.isClosed) return closed();
    if (id >>> 0 !== id) return new OctolodError('usage', `a vertex id must be a whole number below 2³², not ${id}`);
    return new OctolodError(
      'usage',
      this.slots.get(id) === ABSENT
        ? `vertex ${id} has a coordinate that is not finite`
        : `vertex ${id} was added twice`,
    );
  }
}

const closed = (): OctolodError => new OctolodError('usage', 'the sequence is closed');

function known(slot: number, id: number): number {
  if (slot === ABSENT || id >>> 0 !== id)
    throw new OctolodError('usage', `vertex ${id} has not been added, or has been finalized`);
  return slot;
}

/** A converter whose blocks go to an .oseq file. */
export class FileConverter extends Converter {
  private readonly file: OseqWriter;

  static leastBytes(step: number): number {
    return OseqWriter.BYTES + FIXED_BYTES + (step > 0 ? PositionRounder.BYTES : 0) + FEWEST_VERTICES * BYTES_PER_VERTEX;
  }

  /** `bytes` includes the encoder. */
  constructor(path: string, { bytes, ...traits }: SequenceTraits & ConverterOptions, arena: Arena) {
    super({ bytes: bytes - OseqWriter.BYTES, step: traits.step }, arena);
    this.file = new OseqWriter(path, traits, arena);
  }

  close(): OseqHeader {
    this.endInput();
    while (this.writeBlock());
    return this.file.finish();
  }

  discard(): void {
    this.refuseInput();
    this.file.discard();
  }

  protected override finalizeSlot(vertex: number): void {
    super.finalizeSlot(vertex);
    while (this.isDue) this.writeBlock();
  }

  private writeBlock(): boolean {
    const block = this.takeBlock();
    if (block) this.file.write(block);
    return block !== undefined;
  }
}
