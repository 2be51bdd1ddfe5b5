// The surface of an alpha shape (Edelsbrunner and Mücke): each side of a Delaunay triangle that the
// probe can touch. It is found by flooding the empty tetrahedra, from outside and then in each hollow.
//
// A triangle with no solid tetrahedron on either side is a sheet. Scans are mostly sheets, so a
// hollow behind one is the inside of the scanned object and is left out.
import type { Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { ProgressListener } from '../delaunay/rounds.js';
import { listerOf, type EdgeLinks } from '../mesh/edge-links.js';
import { GAP } from '../store/nibble-code.js';
import type { Probe } from './probe.js';

const REPORT_EVERY = 2 ** 12;

/** Returns three labels per triangle, facing out of the shape. Every directed edge has an opposite one. */
export function alphaSurface(links: EdgeLinks, probe: Probe, arena: Arena, progress?: ProgressListener): Int32Array {
  const flood = new Flood(links, probe, arena);
  links.forEachBorderFace((a, b, c) => {
    flood.cross(b, a, c, GAP);
    flood.spread();
  });
  for (let first = 0; first < links.labels; first += REPORT_EVERY) {
    progress?.(first / links.labels);
    links.forEach((a, b, c, d) => flood.tryHollow(a, b, c, d), first, Math.min(links.labels, first + REPORT_EVERY));
  }
  return flood.finish();
}

class Flood {
  /** Where each label's record starts among all records, which gives every tetrahedron a bit of `reached`. */
  private readonly recordStarts: Uint32Array;
  private readonly reached: Uint8Array;
  private readonly surface: Int32Array;
  private surfaceLength = 0;
  /** A ring of tetrahedra whose faces are still to be crossed. */
  private readonly queue: Int32Array;
  private queueStart = 0;
  private queueLength = 0;
  private metSheet = false;

  constructor(
    private readonly links: EdgeLinks,
    private readonly probe: Probe,
    private readonly arena: Arena,
  ) {
    const { records, labels } = links;
    this.recordStarts = arena.uint32(labels);
    let entries = 0;
    for (let label = 0; label < labels; label++) {
      this.recordStarts[label] = entries;
      const start = records.open(label);
      entries += records.entries[start - 1];
    }
    this.reached = arena.uint8(Math.ceil(entries / 8)).fill(0);
    this.surface = arena.int32(3 * Math.floor(arena.available / 16));
    this.queue = arena.int32(4 * Math.floor(arena.available / 16));
  }

  /** Tries to pass a face from behind, where the empty tetrahedron with the corner `behind` is, or the outside. */
  cross(a: number, b: number, c: number, behind: number): void {
    const { probe } = this;
    const ahead = this.links.apex(a, b, c);
    if (ahead !== GAP && probe.isSolid(a, b, c, ahead)) return this.touch(b, a, c);
    // The corners go in one order from both sides of the face, so that both tests round alike.
    const low = Math.min(a, b, c),
      high = Math.max(a, b, c),
      middle = a ^ b ^ c ^ low ^ high;
    const isSheet =
      probe.isNarrow(low, middle, high) &&
      (ahead === GAP || !probe.isInSmallestSphere(low, middle, high, ahead)) &&
      (behind === GAP || !probe.isInSmallestSphere(low, middle, high, behind));
    this.metSheet ||= isSheet;
    if (isSheet) this.touch(b, a, c);
    else if (ahead !== GAP) this.reach(a, b, c, ahead);
  }

  spread(): void {
    const { queue } = this;
    while (this.queueLength > 0) {
      const at = this.queueStart;
      const a = queue[at],
        b = queue[at + 1],
        c = queue[at + 2],
        d = queue[at + 3];
      this.queueStart = (at + 4) % queue.length;
      this.queueLength -= 4;
      this.cross(b, a, c, d);
      this.cross(a, b, d, c);
      this.cross(b, c, d, a);
      this.cross(c, a, d, b);
    }
    this.queueStart = 0;
  }

  tryHollow(a: number, b: number, c: number, d: number): void {
    if (this.probe.isSolid(a, b, c, d)) return;
    const before = this.surfaceLength;
    this.metSheet = false;
    this.reach(a, b, c, d);
    this.spread();
    if (this.metSheet) this.surfaceLength = before;
  }

  /** Gives back the arena past the surface. */
  finish(): Int32Array {
    this.arena.release(this.surface.byteOffset);
    return this.arena.int32(this.surfaceLength);
  }

  private reach(a: number, b: number, c: number, d: number): void {
    const { reached, queue } = this;
    const bit = this.recordStarts[listerOf(a, b, c, d)] + this.links.placeOf(a, b, c, d);
    if (reached[bit >>> 3] & (1 << (bit & 7))) return;
    reached[bit >>> 3] |= 1 << (bit & 7);
    if (this.queueLength === queue.length) throw outOfMemory();
    const at = (this.queueStart + this.queueLength) % queue.length;
    queue[at] = a;
    queue[at + 1] = b;
    queue[at + 2] = c;
    queue[at + 3] = d;
    this.queueLength += 4;
  }

  private touch(a: number, b: number, c: number): void {
    const { surface } = this;
    if (this.surfaceLength === surface.length) throw outOfMemory();
    surface[this.surfaceLength++] = a;
    surface[this.surfaceLength++] = b;
    surface[this.surfaceLength++] = c;
  }
}

function outOfMemory(): OctolodError {
  return new OctolodError('limit', 'the alpha shape has more triangles than fit in memory: raise --memory');
}
