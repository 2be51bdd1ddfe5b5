import { SPREAD_SHIFT, VOLUME_ERROR_SHIFT } from '../normal.js';

/**
 * A node in six words (Lindstrom 2003, table 3, in few bits). Pages, the build and refinement all start their nodes
 * with these. Bits are listed from the lowest. A leaf has no axes and no sizes, and its spread is 0 or `SHARP_SPREAD`.
 */
@unmanaged
export class NodeWords {
  /** The vertex, on the lattice. */
  x: i32;
  y: i32;
  z: i32;
  /** Octahedral a (8 bits) | b (8) | spread (4) | axes (5) | magnitude code of the volume error (7) */
  normal: i32;
  /** Red (8 bits) | green (8) | blue (8) | level (8, signed) */
  colour: i32;
  /** Magnitude codes of the error (8 bits) | radius (8) | colour error (8) | a bit for each child (8) */
  sizes: i32;

  @inline get level(): i32 {
    return this.colour >> 24;
  }

  @inline get error(): i32 {
    return this.sizes & 255;
  }

  @inline get volumeError(): i32 {
    return this.normal >>> VOLUME_ERROR_SHIFT;
  }

  @inline get spread(): i32 {
    return (this.normal >> SPREAD_SHIFT) & 15;
  }

  /** Pages are filled in falling order of this. */
  @inline priority(byShape: bool): i32 {
    return byShape ? this.error : max(this.error, this.colourError);
  }

  @inline get radiusCode(): i32 {
    return (this.sizes >> 8) & 255;
  }

  @inline get colourError(): i32 {
    return (this.sizes >> 16) & 255;
  }

  @inline get childCount(): i32 {
    return popcnt(this.sizes >>> 24);
  }

  @inline coordinate(axis: i32): i32 {
    return load<i32>(changetype<usize>(this) + (axis << 2));
  }
}
