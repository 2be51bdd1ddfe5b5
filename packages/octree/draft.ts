// A tile or a merge is a unit. It writes its pages as a draft: streams that are final, with
// children and links still to be filled in once every unit's size is known.
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { FileWriter, type Arena } from '../disk/index.js';

const BUFFER_BYTES = 2 ** 18;

/** A unit's files, in the scratch folder. */
export function unitFiles(folder: string, unit: string): Record<'bodies' | 'directory' | 'crown' | 'boundary', string> {
  const base = join(folder, unit);
  return {
    bodies: `${base}.bodies`,
    directory: `${base}.directory`,
    crown: `${base}.crown`,
    boundary: `${base}.boundary`,
  };
}

/** A page in some unit's draft. Its tier is its depth among that unit's pages. */
export interface DraftAddress {
  unit: string;
  tier: number;
  /** From the start of the unit's tier. */
  offset: number;
  length: number;
}

/** A finished page whose parent page is not yet made. */
export interface Orphan extends DraftAddress {
  roots: number;
  /** Its roots lie within these leaves. */
  firstLeaf: number;
  endLeaf: number;
}

/** An entry of a draft's directory. In the bodies file, each page is the octcodes of its links and then its streams. */
export interface DraftPage extends Pick<DraftAddress, 'tier' | 'offset'> {
  links: number;
  bodyBytes: number;
  children: (DraftAddress & { roots: number })[];
}

export interface Directory {
  pages: DraftPage[];
  /** As in `Unit`. */
  tiers: number[];
  /** The pages just below the unit's crown, its own and older ones. */
  orphans: Orphan[];
}

/** What the coordinator keeps of a unit. */
export interface Unit {
  name: string;
  /** Bytes of finished pages, by tier. */
  tiers: number[];
  pages: number;
  /** A checksum of its pages. */
  digest: number;
  crownNodes: number;
  crownTriangles: number;
}

/** Writes a draft's bodies file, many small pages at a time. */
export class BodyWriter {
  private readonly file: FileWriter;
  private readonly buffer: Uint8Array;
  private buffered = 0;
  private digest = 0;

  constructor(path: string, arena: Arena) {
    this.buffer = arena.uint8(BUFFER_BYTES);
    this.file = new FileWriter(path);
  }

  append(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      if (this.buffered === BUFFER_BYTES) this.flush();
      const piece = bytes.subarray(done, done + BUFFER_BYTES - this.buffered);
      this.buffer.set(piece, this.buffered);
      this.buffered += piece.length;
      done += piece.length;
    }
  }

  /** Returns a checksum of all that was written. */
  finish(): number {
    this.flush();
    this.file.finish();
    return this.digest;
  }

  private flush(): void {
    const bytes = this.buffer.subarray(0, this.buffered);
    this.file.write(bytes);
    this.digest = crc32(bytes, this.digest);
    this.buffered = 0;
  }
}
