// The sheets that a sampler holds. Their pictures stay compressed, and a ring keeps the patches that were last decoded.
import { address, allocate, allocateZeroed, element, Ints } from '../../geometry/index.js';
import { CELLS } from './brick.js';
import { findSides } from './host.js';
import { BlockStart, CODED_PICTURE_BYTES, CodedPicture, decodeBlock, passBlock } from './jpeg-blocks.js';

const COLUMNS = CELLS * CELLS;
const DECODED_BYTES = 256;
const RING_PATCHES = 4096;
/** Bricks are remembered by the low 4 bits of each coordinate. */
const KNOWN_BRICKS = 1 << 13;
/** A damaged scan is noticed within this many bytes of its end. */
const OVERRUN = 1024;

@unmanaged
export class HeldPatch extends BlockStart {
  /** As `packPatch` in packages/sheets makes it. */
  packed: u16;
  /** Its place in the ring, unless another patch has taken that. */
  slot: i32;

  @inline get isPlain(): bool {
    return (this.packed & 1) !== 0;
  }

  @inline get from(): i32 {
    return (this.packed >> 3) & 3;
  }

  @inline get to(): i32 {
    return (this.packed >> 1) & 3;
  }
}

/** It is followed by the number of each column's first patch, as a byte, and then by the patches. */
@unmanaged
export class HeldSide {
  picture: CodedPicture;

  @inline firstPatch(column: i32): i32 {
    return load<u8>(address(this) + offsetof<HeldSide>() + column);
  }

  @inline patch(index: i32): HeldPatch {
    return element<HeldPatch>(address(this) + offsetof<HeldSide>() + COLUMNS + 4, index);
  }
}

/** The addresses of its sides follow it. */
@unmanaged
class KnownBrick {
  level: i32;
  x: i32;
  y: i32;
  z: i32;
}

const KNOWN_BYTES = i32(offsetof<KnownBrick>()) + 4 * 6;

let storeStart: usize = 0;
let storeEnd: usize = 0;
let top: usize = 0;
let known: usize = 0;
let ring: usize = 0;
let ringOwners = changetype<Ints>(0);
let nextSlot = 0;

export function openSheetStore(bytes: i32): void {
  known = allocate(KNOWN_BRICKS * KNOWN_BYTES);
  ringOwners = new Ints(RING_PATCHES);
  // Blending reads a row past a patch, with no weight.
  ring = allocateZeroed((RING_PATCHES + 1) * DECODED_BYTES);
  storeStart = allocate(bytes + OVERRUN);
  storeEnd = storeStart + bytes;
  dropSheets();
}

export function dropSheets(): void {
  top = storeStart;
  memory.fill(known, 255, KNOWN_BRICKS * KNOWN_BYTES);
  memory.fill(address(ringOwners), 0, 4 * RING_PATCHES);
}

function take(bytes: i32): usize {
  const start = top;
  top += (bytes + 3) & ~3;
  assert(top <= storeEnd);
  return start;
}

function sideBytes(patches: i32): i32 {
  return i32(address(changetype<HeldSide>(0).patch(patches)));
}

export function hasRoomForSheet(jpegBytes: i32, sides: i32, patches: i32): bool {
  return top + CODED_PICTURE_BYTES + jpegBytes + 4 + (sides - 1) * sideBytes(0) + sideBytes(patches) <= storeEnd;
}

/** Returns the place for a sheet's JPEG file. */
export function takeJpegBytes(bytes: i32): usize {
  return take(bytes);
}

export function takePicture(): CodedPicture {
  return changetype<CodedPicture>(take(CODED_PICTURE_BYTES));
}

/** Takes a sheet's next side, whose patches are in the order of their columns. Returns 0 if the picture is damaged. */
export function addSide(picture: CodedPicture, patches: Ints, count: i32): usize {
  const side = changetype<HeldSide>(take(sideBytes(count)));
  side.picture = picture;
  for (let column = 0, index = 0; column <= COLUMNS; column++) {
    store<u8>(address(side) + offsetof<HeldSide>() + column, index);
    for (; index < count && ((patches[index] >> 5) & 15) === column; index++) {
      const patch = side.patch(index);
      patch.packed = u16(patches[index]);
      patch.slot = 0;
      if (!patch.isPlain && !passBlock(picture, patch)) return 0;
    }
  }
  return address(side);
}

/** The addresses of a brick's sides by direction, with 0 for those it lacks. Returns 0 if it is not loaded. */
export function sidesOf(level: i32, x: i32, y: i32, z: i32): usize {
  const slot = ((x & 15) | ((y & 15) << 4) | ((z & 15) << 8)) ^ ((level * 0x1555) & (KNOWN_BRICKS - 1));
  const brick = changetype<KnownBrick>(known + slot * KNOWN_BYTES);
  const sides = address(brick) + offsetof<KnownBrick>();
  if (brick.level === level && brick.x === x && brick.y === y && brick.z === z) return sides;
  brick.level = -1;
  if (!findSides(level, x, y, z, sides)) return 0;
  brick.level = level;
  brick.x = x;
  brick.y = y;
  brick.z = z;
  return sides;
}

/** Its rows of 32-bit colours, which last until some thousands of other patches have been asked for. */
export function texelsOf(side: HeldSide, patch: HeldPatch): usize {
  if (ringOwners[patch.slot] !== i32(address(patch))) {
    patch.slot = nextSlot = (nextSlot + 1) % RING_PATCHES;
    ringOwners[nextSlot] = i32(address(patch));
    decodeBlock(side.picture, patch, ring + nextSlot * DECODED_BYTES);
  }
  return ring + patch.slot * DECODED_BYTES;
}
