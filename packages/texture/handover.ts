// What a batch's task hands on to the merge, in one file of entries. Each is a header of eight doubles and a body.
import { FileReader, type FileWriter } from '../disk/index.js';
import type { BrickNode } from './nodes.js';

export enum EntryKind {
  /** The surfels that a bin's own brick leaves for its parent. */
  Surfels,
  /** A brick of a level that has too few in this batch to fill sheets. Its body is its patches and their texels. */
  Brick,
  /** The same, for one that has no children. */
  FinestBrick,
  /** The directory of a group of sheets. Its node is the bin in hand when the group was finished. */
  Group,
}

export interface Entry {
  kind: EntryKind;
  node: BrickNode;
  /** A brick's count of patches, or the depth of a group's bricks. */
  detail: number;
  /** Where a group's sheets start in their file. */
  offset: number;
  /** The body's size. */
  bytes: number;
}

export function writeEntry(file: FileWriter, entry: Omit<Entry, 'bytes'>, body: Uint8Array): void {
  const { kind, node, detail, offset } = entry;
  file.write(Float64Array.of(kind, node.depth, node.x, node.y, node.z, detail, offset, body.length));
  file.write(body);
}

/** Each entry comes with a function that reads its body into the start of an array. */
export function* readEntries(path: string): Generator<[Entry, (target: Uint8Array) => Uint8Array]> {
  const reader = new FileReader(path);
  const header = new Float64Array(8);
  try {
    for (let at = 0; reader.readUpTo(header, at) > 0; at += header.byteLength + header[7]) {
      const [kind, depth, x, y, z, detail, offset, bytes] = header;
      const body = at + header.byteLength;
      yield [
        { kind, node: { depth, x, y, z }, detail, offset, bytes },
        (target) => reader.read(target.subarray(0, bytes), body),
      ];
    }
  } finally {
    reader.close();
  }
}
