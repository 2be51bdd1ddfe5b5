import { closeSync, fstatSync, openSync } from 'node:fs';
import { explainFileError, MEGABYTE, readUpTo } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { Vector } from '../../geometry/index.js';
import { nextUse, previousUse } from '../tiles/loaded-tile.js';
import { FileWords } from './file-words.js';
import { decodeHeader, HEADER_BYTES, offsetsOf, USE, VERTEX, type TopologyHeader } from './file.js';

const DEFAULT_CACHE = 32;
const LARGEST_CACHE = 4095;

export interface OpenTopologyOptions {
  /** Megabytes of the file to keep in memory. Default 32. */
  cache?: number;
}

/**
 * Opens a file that `buildTopology` wrote, to walk from any vertex, edge or face to its neighbours. The file is read as
 * needed, through a cache, so it may be larger than memory. Close it after use.
 *
 * @example
 * import { buildTopology, openTopology } from 'octolod/topology';
 *
 * await buildTopology('statue.ply', 'statue.otop');
 * const mesh = openTopology('statue.otop', { cache: 8 });
 * console.log(mesh.facesAround(0), mesh.neighbours(0));
 * mesh.close();
 */
export function openTopology(path: string, { cache = DEFAULT_CACHE }: OpenTopologyOptions = {}): Topology {
  if (!(cache > 0 && cache <= LARGEST_CACHE))
    throw new OctolodError('usage', `cache must be above 0 and at most ${LARGEST_CACHE} megabytes, not ${cache}`);
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const bytes = Buffer.alloc(HEADER_BYTES);
    readUpTo(file, bytes, 0);
    const header = decodeHeader(bytes, { path, size: fstatSync(file).size });
    return new Topology(new FileWords(file, Math.min(cache * MEGABYTE, 2 * offsetsOf(header).end)), header, path);
  } catch (error) {
    if (file !== undefined) closeSync(file);
    throw explainFileError(error, path);
  }
}

/**
 * The loop edge-use structure of a mesh, read from its file as needed. Vertices, faces, edges and
 * edge-uses are numbers from 0. Edge-use `3 * face + k` runs from the face's corner k to the next.
 */
export class Topology {
  readonly vertices: number;
  readonly faces: number;
  readonly edges: number;
  /** Where the tables start, in words. */
  private readonly vertexTable: number;
  private readonly useTable: number;
  private readonly edgeTable: number;

  constructor(
    private readonly file: FileWords,
    private readonly header: TopologyHeader,
    private readonly path: string,
  ) {
    ({ vertices: this.vertices, faces: this.faces, edges: this.edges } = header);
    const offsets = offsetsOf(header);
    [this.vertexTable, this.useTable, this.edgeTable] = [offsets.vertices / 4, offsets.uses / 4, offsets.edges / 4];
  }

  position(vertex: number): Vector {
    const at = this.vertexRow(vertex);
    return [this.file.double(at), this.file.double(at + 2), this.file.double(at + 4)];
  }

  /** sRGB as `red | green << 8 | blue << 16`, if the mesh has colours. */
  colour(vertex: number): number | undefined {
    const colour = this.file.word(this.vertexRow(vertex) + VERTEX.colour);
    return this.header.colours ? colour : undefined;
  }

  corners(face: number): Vector {
    const first = 3 * inRange('face', face, this.faces);
    return [this.rootVertex(first), this.rootVertex(first + 1), this.rootVertex(first + 2)];
  }

  faceOf(use: number): number {
    return Math.floor(this.checkedUse(use) / 3);
  }

  /** The vertex that an edge-use leaves. */
  rootVertex(use: number): number {
    return this.field(use, USE.root, this.vertices);
  }

  nextInLoop(use: number): number {
    return nextUse(this.checkedUse(use));
  }

  previousInLoop(use: number): number {
    return previousUse(this.checkedUse(use));
  }

  /** The next use of the same edge, in a circle. On a border that is the use itself. */
  sibling(use: number): number {
    return this.field(use, USE.sibling, 3 * this.faces);
  }

  /** The next edge-use with the same root vertex, in a circle. The order is that of their numbers. */
  nextAtVertex(use: number): number {
    return this.field(use, USE.nextAtVertex, 3 * this.faces);
  }

  /** One of the edge-uses that leave a vertex. */
  useOfVertex(vertex: number): number {
    return this.stored(this.vertexRow(vertex) + VERTEX.firstUse, 3 * this.faces);
  }

  /** One of the uses of an edge. */
  useOfEdge(edge: number): number {
    return this.stored(this.edgeTable + inRange('edge', edge, this.edges), 3 * this.faces);
  }

  /** All uses of an edge. */
  usesOfEdge(edge: number): number[] {
    return this.circle(this.useOfEdge(edge), USE.sibling);
  }

  /** The faces at a vertex, also where it is not manifold. */
  facesAround(vertex: number): number[] {
    return this.circle(this.useOfVertex(vertex), USE.nextAtVertex).map((use) => this.faceOf(use));
  }

  /** The faces that share an edge with a face, each once. */
  neighbours(face: number): number[] {
    const found: number[] = [];
    for (let use = 3 * inRange('face', face, this.faces); use < 3 * face + 3; use++) {
      for (const other of this.circle(use, USE.sibling)) if (other !== use) found.push(this.faceOf(other));
    }
    return [...new Set(found)];
  }

  close(): void {
    this.file.close();
  }

  /**
   * A circular list is in rising order, but for the step back to its start. A second step down means a corrupt file.
   */
  private circle(first: number, field: number): number[] {
    const uses: number[] = [];
    let use = first,
      falls = 0;
    do {
      uses.push(use);
      const next = this.field(use, field, 3 * this.faces);
      if (next <= use && ++falls > 1) throw this.corrupt();
      use = next;
    } while (use !== first);
    return uses;
  }

  private vertexRow(vertex: number): number {
    return this.vertexTable + VERTEX.words * inRange('vertex', vertex, this.vertices);
  }

  private checkedUse(use: number): number {
    return inRange('edge-use', use, 3 * this.faces);
  }

  private field(use: number, field: number, limit: number): number {
    return this.stored(this.useTable + USE.words * this.checkedUse(use) + field, limit);
  }

  private stored(at: number, limit: number): number {
    const value = this.file.word(at);
    if (value >= limit) throw this.corrupt();
    return value;
  }

  private corrupt(): OctolodError {
    return new OctolodError('corrupt', `${this.path} has a broken link: build it again`);
  }
}

function inRange(kind: string, number: number, count: number): number {
  if (number >>> 0 !== number || number >= count)
    throw new OctolodError('usage', `there is no ${kind} ${number}: they are numbered from 0 to ${count - 1}`);
  return number;
}
