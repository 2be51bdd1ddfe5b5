// The topology file, as docs/topology.md specifies it: a header, then vertices, edge-uses and edges.
import { OctolodError } from '../../errors/index.js';

const MAGIC = 'OCTOTOPO';
const VERSION = 1;
const HAS_COLOURS = 1;

export const HEADER_BYTES = 32;
/** Three doubles, then these words. */
export const VERTEX = { firstUse: 6, colour: 7, words: 8 } as const;
export const USE = { root: 0, sibling: 1, nextAtVertex: 2, words: 3 } as const;

export interface TopologyCounts {
  vertices: number;
  faces: number;
  edges: number;
}

export interface TopologyHeader extends TopologyCounts {
  colours: boolean;
}

/** Where each table starts, and the file ends, in bytes. */
export function offsetsOf({ vertices, faces, edges }: TopologyCounts): {
  vertices: number;
  uses: number;
  edges: number;
  end: number;
} {
  const uses = HEADER_BYTES + 4 * VERTEX.words * vertices;
  const edgeList = uses + 4 * USE.words * 3 * faces;
  return { vertices: HEADER_BYTES, uses, edges: edgeList, end: edgeList + 4 * edges };
}

export function encodeHeader({ vertices, faces, edges, colours }: TopologyHeader): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.write(MAGIC, 'latin1');
  [VERSION, colours ? HAS_COLOURS : 0, vertices, faces, edges].forEach((value, index) =>
    bytes.writeUInt32LE(value, MAGIC.length + 4 * index),
  );
  return bytes;
}

export function decodeHeader(bytes: Buffer, { path, size }: { path: string; size: number }): TopologyHeader {
  if (size < HEADER_BYTES || bytes.toString('latin1', 0, MAGIC.length) !== MAGIC)
    throw new OctolodError('input', `${path} is not a topology file: make one with buildTopology`);
  const [version, flags, vertices, faces, edges] = [0, 1, 2, 3, 4].map((index) =>
    bytes.readUInt32LE(MAGIC.length + 4 * index),
  );
  if (version !== VERSION)
    throw new OctolodError(
      'version',
      `${path} has topology format ${version}, and this release reads ${VERSION}: update octolod`,
    );
  const header = { vertices, faces, edges, colours: (flags & HAS_COLOURS) !== 0 };
  if (offsetsOf(header).end !== size)
    throw new OctolodError('corrupt', `${path} has ${size} bytes, expected ${offsetsOf(header).end}: build it again`);
  return header;
}
