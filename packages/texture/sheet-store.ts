// Reads a model's sheets into the kernel as it asks for their bricks.
import type { Arena } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { BRICK_CELLS, comparePlaces, decodeSheet, DIRECTIONS, layoutOfJpeg } from '../sheets/index.js';
import type { BrickKey, SectionReader, Sheet, SheetEntry, SheetIndex, SheetRange } from '../sheets/index.js';
import { ZIGZAG } from './jpeg-encoder.js';
import { loadKernel, type Address, type Kernel } from './kernel.js';

export const INDEX_BYTES = 6 * 2 ** 20;

/** One dimension of JPEG's inverse transform. */
const wave = (frequency: number, texel: number): number =>
  Math.cos(((2 * texel + 1) * frequency * Math.PI) / 16) / (frequency === 0 ? Math.sqrt(8) : 2);

/** A sheet's sides are in order of direction, and then of brick. */
function placeOfSide({ sides }: SheetEntry, brick: BrickKey, direction: number): number {
  let low = 0;
  for (let high = sides.length; high - low > 1;) {
    const middle = (low + high) >> 1;
    if ((sides[middle].direction - direction || comparePlaces(sides[middle], brick)) <= 0) low = middle;
    else high = middle;
  }
  return low;
}

export class SheetStore {
  readonly kernel: Kernel;
  /** By a sheet's offset: the addresses of its sides. */
  private readonly held = new Map<number, Address[]>();
  private readonly missing = new Map<number, SheetRange | SheetEntry>();
  private readonly words: Uint32Array;
  private readonly patches: Int32Array;

  /** The arena must be empty. */
  constructor(
    private readonly source: { read: SectionReader; index: SheetIndex },
    bytes: number,
    private readonly arena: Arena,
  ) {
    this.kernel = loadKernel(arena, { findSides: (level, x, y, z, to) => this.findSides({ level, x, y, z }, to) });
    this.words = new Uint32Array(arena.buffer);
    this.patches = arena.int32(BRICK_CELLS ** 3);
    const basis = arena.float32(64 * 64);
    for (let at = 0; at < basis.length; at++)
      basis[at] = wave(ZIGZAG[at >> 6] >> 3, at & 7) * wave(ZIGZAG[at >> 6] & 7, (at >> 3) & 7);
    this.kernel.openBlocks(basis.byteOffset);
    this.kernel.openSheetStore(bytes);
  }

  /** Reads what the kernel has lacked since the last call. Returns whether all other sheets had to make room. */
  async load(): Promise<boolean> {
    const { read, index } = this.source;
    const wanted = [...this.missing.values()];
    this.missing.clear();
    index.trim(INDEX_BYTES);
    let hasDropped = false;
    for (const range of wanted) {
      const bytes = await read(range.offset, range.length);
      if (!('sides' in range)) {
        index.add(range, bytes);
        continue;
      }
      const sheet = decodeSheet(bytes, range);
      if (!this.hasRoomFor(sheet)) {
        this.kernel.dropSheets();
        this.held.clear();
        hasDropped = true;
      }
      if (this.hasRoomFor(sheet)) this.held.set(range.offset, this.add(sheet));
    }
    return hasDropped;
  }

  private hasRoomFor({ jpeg, sides }: Sheet): boolean {
    const patches = sides.reduce((sum, side) => sum + side.patches.length, 0);
    return this.kernel.hasRoomForSheet(jpeg?.length ?? 0, sides.length, patches) === 1;
  }

  private add({ jpeg, sides, level }: Sheet): Address[] {
    const { kernel } = this;
    const fail = (): never => {
      throw new OctolodError('corrupt', `the picture of a sheet of level ${level} cannot be decoded`);
    };
    const picture = kernel.takePicture();
    if (jpeg) {
      const { components, interval, scanStart } = layoutOfJpeg(jpeg) ?? fail();
      const file = kernel.takeJpegBytes(jpeg.length);
      new Uint8Array(this.arena.buffer).set(jpeg, file);
      components.forEach(({ steps, dc, ac }, index) =>
        kernel.setComponent(picture, index, file + steps, file + dc, file + ac),
      );
      kernel.startScan(picture, file + scanStart, file + jpeg.length - 2, interval);
    }
    return sides.map(({ patches }) => {
      this.patches.set(patches);
      return kernel.addSide(picture, this.patches.byteOffset, patches.length) || fail();
    });
  }

  private findSides(brick: BrickKey, to: Address): boolean {
    const found = this.source.index.find(brick);
    if (found && 'offset' in found) {
      this.missing.set(found.offset, found);
      return false;
    }
    let isHeld = true;
    for (let direction = 0; direction < DIRECTIONS; direction++) {
      const entry = found?.sheets[direction];
      const sides = entry && this.held.get(entry.offset);
      this.words[(to >>> 2) + direction] = sides ? sides[placeOfSide(entry, brick, direction)] : 0;
      if (!entry || sides) continue;
      this.missing.set(entry.offset, entry);
      isHeld = false;
    }
    return isHeld;
  }
}
