import { address, copyLine, Doubles, QUADRIC_SIZE, roundDown } from '../../geometry/index.js';
import { fieldSumsBytes } from './field-sums.js';

/** What a node passes up to its parent, in fine cells. Two quadrics follow it, and then the fields' sums. */
@unmanaged
export class Summary {
  /** Of the node's cell, and the origin of its quadrics. */
  centreX: f64;
  centreY: f64;
  centreZ: f64;
  borderLength: f64;
  /** Weighted by area: it says which side is out. */
  normalX: f64;
  normalY: f64;
  normalZ: f64;
  /** Area · the variance of the normals: the node's own once it is fitted, and before that its children's sum. */
  bending: f64;
  red: f64;
  green: f64;
  blue: f64;
  colourSquares: f64;
  colourWeight: f64;

  /** The surface's planes, weighted by area. */
  @inline get surface(): Doubles {
    return changetype<Doubles>(address(this) + offsetof<Summary>());
  }

  /** The planes across its borders, weighted by length. Meaningless while `borderLength` is zero. */
  @inline get border(): Doubles {
    return changetype<Doubles>(address(this.surface) + 8 * QUADRIC_SIZE);
  }

  @inline get fields(): usize {
    return address(this.border) + 8 * QUADRIC_SIZE;
  }

  @inline get meanColour(): i32 {
    const scale = 1 / this.colourWeight;
    return (
      roundDown(this.red * scale + 0.5) |
      (roundDown(this.green * scale + 0.5) << 8) |
      (roundDown(this.blue * scale + 0.5) << 16)
    );
  }
}

export function summaryBytes(): i32 {
  return i32(offsetof<Summary>()) + 2 * 8 * QUADRIC_SIZE + fieldSumsBytes();
}

export function summaryAt(array: usize, index: i32): Summary {
  return changetype<Summary>(array + index * summaryBytes());
}

export function copyQuadric(target: Doubles, source: Doubles): void {
  copyLine(address(target), address(source));
  v128.store(address(target), v128.load(address(source), 64), 64);
}

export function clearQuadric(target: Doubles): void {
  const to = address(target),
    zero = f64x2.splat(0);
  v128.store(to, zero);
  v128.store(to, zero, 16);
  v128.store(to, zero, 32);
  v128.store(to, zero, 48);
  v128.store(to, zero, 64);
}
