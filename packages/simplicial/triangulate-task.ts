import type { Metadata } from '../attributes/index.js';
import type { Arena, TaskKind } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { UpAxis } from '../geometry/index.js';
import type { MeshTarget, PointCloud } from '../mesh-io/index.js';
import type { ProgressListener } from './delaunay/rounds.js';
import { triangulateSpace } from './delaunay/space.js';
import { labelInPlace } from './labels.js';
import { BLOCKS_PER_LABEL, pointsThatFit } from './memory-need.js';
import { EdgeLinks } from './mesh/edge-links.js';
import type { TriangleVisitor } from './mesh/vertex-links.js';
import { writeSolid, type SolidTarget } from './output/solid-files.js';
import { writeSurface } from './output/surface.js';
import { listVertices } from './output/vertex-list.js';
import { loadPoints, type InputPoints } from './input-points.js';
import { alphaSurface } from './solid/alpha-surface.js';
import { Probe } from './solid/probe.js';
import { makeTerrain } from './terrain/terrain.js';

/** The shares of the time before and after the meshing itself. */
const [LABELLED, MESHED] = [0.15, 0.85];

export type Goal =
  | { kind: 'terrain' | 'refined terrain'; target: MeshTarget; maxEdge?: number; minAngle?: number; up?: UpAxis }
  | { kind: 'tetrahedra'; target: SolidTarget }
  | { kind: 'alpha shape'; target: MeshTarget; radius: number; up?: UpAxis };

interface Written {
  vertices: number;
  triangles?: number;
  tetrahedra?: number;
  skinny?: number;
  warnings: string[];
}

export interface TaskResult extends Written {
  finite: number;
  distinct: number;
  added: number;
}

interface Work {
  points: InputPoints;
  labels: number;
  metadata: Metadata;
  arena: Arena;
  progress: ProgressListener;
}

export const triangulateTask: TaskKind<{ cloud: PointCloud; goal: Goal }, TaskResult> = {
  name: 'simplicial.triangulate',
  module: import.meta.url,
  run({ cloud, goal }, { arena, progress }) {
    const points = loadPoints(
      cloud,
      goal.kind === 'refined terrain' ? pointsThatFit(cloud, goal.kind, arena.available) : cloud.count,
      arena,
    );
    const finite = points.count;
    if (finite === 0 && cloud.count > 0)
      throw new OctolodError('input', `all ${cloud.count} points have a coordinate that is missing or not finite`);
    const input = {
      coordinates: points.coordinates.subarray(0, 3 * finite),
      stride: 3,
      sources: points.sources.subarray(0, finite),
    };
    const labels = labelInPlace(input, goal.kind === 'terrain' || goal.kind === 'refined terrain' ? 2 : 3).sources
      .length;
    const work = {
      points,
      labels,
      metadata: cloud.metadata,
      arena,
      progress: (fraction: number) => progress(LABELLED + fraction * (MESHED - LABELLED)),
    };
    const written =
      goal.kind === 'tetrahedra'
        ? writeTetrahedra(work, goal)
        : goal.kind === 'alpha shape'
          ? writeAlphaShape(work, goal)
          : writeTerrain(work, goal);
    return { ...written, finite, distinct: labels, added: points.count - finite };
  },
};

function writeTerrain(
  { points, labels, metadata, arena, progress }: Work,
  { target, maxEdge, minAngle, up = 'z' }: Goal & { kind: 'terrain' | 'refined terrain' },
): Written {
  const { links, skinny } = makeTerrain(points, labels, { maxEdge, minAngle, progress }, arena);
  const usesAll = maxEdge === undefined && !minAngle;
  const vertices = listVertices(points, links.labels, (label) => usesAll || links.hasTriangles(label), arena);
  const warnings = writeSurface({ vertices, forEach: (visit) => links.forEach(visit), up, metadata }, target, arena);
  return { vertices: vertices.labels.length, triangles: links.count, skinny, warnings };
}

function writeTetrahedra(
  { points, labels, arena, progress }: Work,
  { target }: Goal & { kind: 'tetrahedra' },
): Written {
  const links = new EdgeLinks(labels, arena, BLOCKS_PER_LABEL.space);
  triangulateSpace(points.coordinates, links, progress);
  writeSolid({ vertices: listVertices(points, labels, () => true, arena), links }, target, arena);
  return { vertices: labels, tetrahedra: links.count, warnings: [] };
}

function writeAlphaShape(
  { points, labels, metadata, arena, progress }: Work,
  { target, radius, up }: Goal & { kind: 'alpha shape' },
): Written {
  const links = new EdgeLinks(labels, arena, BLOCKS_PER_LABEL.space);
  triangulateSpace(points.coordinates, links, (fraction) => progress(0.7 * fraction));
  const corners = alphaSurface(links, new Probe(points.coordinates, radius), arena, (fraction) =>
    progress(0.7 + 0.3 * fraction),
  );
  if (corners.length === 0)
    throw new OctolodError(
      'input',
      `a ball of radius ${radius} passes between all the points, so the alpha shape is empty: raise --alpha`,
    );
  const isUsed = arena.uint8(labels).fill(0);
  for (const label of corners) isUsed[label] = 1;
  const vertices = listVertices(points, labels, (label) => isUsed[label] === 1, arena);
  const forEach = (visit: TriangleVisitor): void => {
    for (let at = 0; at < corners.length; at += 3) visit(corners[at], corners[at + 1], corners[at + 2]);
  };
  const triangles = corners.length / 3;
  return {
    vertices: vertices.labels.length,
    triangles,
    warnings: writeSurface({ vertices, forEach, up, metadata }, target, arena),
  };
}
