import { OctolodError } from '../errors/index.js';
import { NODE_WORDS } from '../format/index.js';
import type { ByteSource } from './byte-source.js';
import { sourceAfterFirstRead, type Model } from './model.js';
import { walkCut, type CutVisitor } from './walk-cut.js';

export interface FinestRequest {
  /** Whether the sphere of the node whose words start at `at` touches what is looked for. */
  touches(nodes: Int32Array, at: number): boolean;
  /** The leaves are shared out among this many walks, so that one need not wait for a host at each page. Default 1. */
  walks?: number;
  withFields?: boolean;
  signal?: AbortSignal;
}

export interface FinestPart {
  /** x, y and z of each vertex, in lattice units. */
  points: number[];
  /** Three vertices for each triangle. */
  corners: number[];
  /** By field: the values of the vertices, or of the triangles for a field that faces have. */
  columns: number[][];
}

/** For several walks, which share the pages above their own. */
function readingOnce(source: ByteSource): ByteSource {
  const reads = new Map<number, Promise<Uint8Array>>();
  return {
    read(offset, length, signal) {
      const bytes = reads.get(offset) ?? source.read(offset, length, signal);
      reads.set(offset, bytes);
      return bytes;
    },
  };
}

/**
 * Reads the triangles of the finest data that touch something, and some around them. A node's sphere holds every
 * triangle with a corner under it, so expanding just the nodes that touch it takes all their corners down to leaves.
 *
 * @example
 * const touches = (nodes, at) => Math.abs(nodes[at + 2] - height) <= nodeRadius(nodes, at);
 * const { points, corners } = await readFinestPart(model, { touches });
 */
export async function readFinestPart(model: Model, request: FinestRequest): Promise<FinestPart> {
  const { touches, walks = 1, signal } = request;
  const fields = request.withFields ? model.header.fields : [];
  const [points, leaves]: number[][] = [[], []];
  const columns = fields.map((): number[] => []);
  const vertexOfLeaf = new Map<number, number>();
  const visitor: CutVisitor = {
    expands: ({ nodes }, node) => touches(nodes, NODE_WORDS * node),
    vertex(page, node) {
      if (page.leafCount[node] > 1) return;
      vertexOfLeaf.set(page.firstLeaf[node], points.length / 3);
      for (let axis = 0; axis < 3; axis++) points.push(page.nodes[NODE_WORDS * node + axis]);
      fields.forEach(({ per }, field) => per !== 'face' && columns[field].push(page.fields[field].values[node]));
    },
    triangles(page, first, end) {
      for (let at = 3 * first; at < 3 * end; at++) leaves.push(page.corners[at]);
      fields.forEach(
        ({ per }, field) =>
          per === 'face' && columns[field].push(...page.fields[field].faceValues.subarray(first, end)),
      );
    },
  };
  const source = sourceAfterFirstRead(model);
  const shared = { ...model, source: walks > 1 ? readingOnce(source) : source };
  const leafAt = (walk: number): number => Math.floor((walk * model.header.vertices) / walks);
  try {
    await Promise.all(
      Array.from({ length: walks }, (_, walk) =>
        walkCut(shared, visitor, { from: leafAt(walk), to: leafAt(walk + 1), readsAhead: true, signal }),
      ),
    );
  } catch (error) {
    // Which page was damaged is not known here, so another try trusts nothing that was kept.
    if (error instanceof OctolodError && error.code === 'corrupt') source.discard?.({ offset: 0, length: Infinity });
    throw error;
  }

  const corners: number[] = [];
  const isKept: boolean[] = [];
  for (let at = 0; at < leaves.length; at += 3) {
    const a = vertexOfLeaf.get(leaves[at]),
      b = vertexOfLeaf.get(leaves[at + 1]),
      c = vertexOfLeaf.get(leaves[at + 2]);
    const isFinest = a !== undefined && b !== undefined && c !== undefined;
    if (isFinest) corners.push(a, b, c);
    isKept.push(isFinest);
  }
  const keptOf = (column: number[]): number[] => column.filter((_, triangle) => isKept[triangle]);
  return {
    points,
    corners,
    columns: columns.map((column, at) => (fields[at].per === 'face' ? keptOf(column) : column)),
  };
}
