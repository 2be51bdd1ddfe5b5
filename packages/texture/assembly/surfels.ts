// A brick above the finest is made from its children's texels, which they leave on a stack as small discs of surface.
// So every level is a true mean of the one below, and no chart of an atlas bleeds into another.
import { address, allocate, element } from '../../geometry/index.js';
import { BRICK_LENGTH, roundToInts, scaled } from './brick.js';

/** Colours and normals are kept as 16-bit numbers, in these units. */
const COLOUR_UNIT: f32 = 64;
const NORMAL_UNIT: f32 = 16384;
/** No brick takes more of the stack's free room than this share, so the stack never fills. */
const SHARE_OF_ROOM = 16;

@unmanaged
export class Surfel {
  /** x, y, z and area, in the texels of the parent brick. */
  place: v128;
  /** Red, green, blue, whether it is plain, and then the unit normal. */
  packed: v128;

  @inline get colour(): v128 {
    return scaled(f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(this.packed)), 1 / COLOUR_UNIT);
  }

  @inline get isPlain(): bool {
    return i16x8.extract_lane_s(this.packed, 3) !== 0;
  }

  @inline get normal(): v128 {
    return scaled(f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(this.packed)), 1 / NORMAL_UNIT);
  }
}

let stack: usize = 0;
let capacity = 0;
let top = 0;
/** Where the brick in hand lies in its parent. */
let offset = f32x4.splat(0);

/** Returns the stack's address. */
export function openSurfels(count: i32): usize {
  capacity = count;
  stack = allocate(count * offsetof<Surfel>());
  return stack;
}

export function surfelCount(): i32 {
  return top;
}

export function setSurfelCount(count: i32): void {
  assert(count <= capacity);
  top = count;
}

export function surfelAt(index: i32): Surfel {
  return element<Surfel>(stack, index);
}

export function startSurfels(x: i32, y: i32, z: i32): void {
  offset = scaled(f32x4.convert_i32x4_s(i32x4(x & 1, y & 1, z & 1, 0)), BRICK_LENGTH / 2);
}

/** `place` is x, y, z and area in the texels of the brick in hand. */
export function pushSurfel(place: v128, colour: v128, normal: v128, isPlain: bool): void {
  if (top === capacity) return;
  const surfel = surfelAt(top++);
  surfel.place = f32x4.add(f32x4.mul(place, f32x4(0.5, 0.5, 0.5, 0.25)), offset);
  surfel.packed = i16x8.narrow_i32x4_s(
    i32x4.replace_lane(roundToInts(scaled(colour, COLOUR_UNIT)), 3, i32(isPlain)),
    roundToInts(scaled(normal, NORMAL_UNIT)),
  );
}

/** If the surfels from `first` on are too many, as in dense foliage, keeps an even choice of them, enlarged. */
export function thinSurfels(first: i32): void {
  const count = top - first;
  const kept = max(1, (capacity - first) / SHARE_OF_ROOM);
  if (count <= kept) return;
  for (let i = 0; i < kept; i++) {
    const surfel = surfelAt(first + i);
    memory.copy(address(surfel), address(surfelAt(first + i32((i64(i) * count) / kept))), offsetof<Surfel>());
    surfel.place = f32x4.mul(surfel.place, f32x4(1, 1, 1, f32(count) / f32(kept)));
  }
  top = first + kept;
}
