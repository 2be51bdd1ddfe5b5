import type { Arena, TaskKind } from '../../disk/index.js';
import type { Vector } from '../../geometry/index.js';
import type { TileNodes } from '../sets/join-seams.js';
import type { KeyedRuns } from '../sets/keyed-runs.js';
import { findBorders, type TileBorders } from '../tiles/borders.js';
import { Face, readFaces, type FaceSource, type TileSource } from '../tiles/face-records.js';
import {
  anyFlag,
  edgeFlag,
  isLastUse,
  linkEdges,
  markDuplicates,
  ON_BORDER,
  ON_MISORIENTED_EDGE,
  PINCHED,
  type Links,
} from '../tiles/links.js';
import { copyFace, faceOfUse, faceOwner, loadTile, nextUse, type LoadedTile } from '../tiles/loaded-tile.js';
import { Measure } from '../tiles/measure.js';
import { findPatches, writePatchSeams } from '../tiles/patches.js';
import { DefectWriter } from './defect-mesh.js';
import { emptyTally, perKind, Place, type DefectKind, type Tallies, type Tally } from './defects.js';

interface Findings {
  tallies: Tallies;
  /** Σ (2 − uses) over all edges, so that edges = (3 · faces + missingUses) / 2. */
  missingUses: number;
  /** Edges used more often in one direction than in the other. */
  unbalancedEdges: number;
}

/** Every count is of what the tile owns. It owns an edge if it owns the root of the edge's last use. */
export interface TileCheck extends Findings {
  faces: number;
  vertices: number;
  area: number;
  volume: number;
  patches: TileNodes;
  borders: TileBorders;
  defectFaces?: KeyedRuns;
}

export const CHECK_TILE: TaskKind<
  { source: TileSource; origin: Vector; idLimit: number; prefix: string; keepDefects: boolean },
  TileCheck
> = {
  name: 'topology.check-tile',
  module: import.meta.url,
  run({ source, origin, idLimit, prefix, keepDefects }, { arena }) {
    const tile = loadTile(source, arena);
    const links = linkEdges(tile, arena);
    const writer = keepDefects ? new DefectWriter(`${prefix}.defects`, idLimit, arena) : undefined;
    const findings = new Inspector(tile, links, writer).inspect(arena);
    const { borders } = findBorders(tile, links, { prefix: `${prefix}.borders`, idLimit }, arena);
    const patched = { tile, links, patches: findPatches(tile, links, { manifoldOnly: false }, arena) };
    const patches = writePatchSeams(patched, { prefix: `${prefix}.patches`, idLimit }, arena);
    return {
      ...findings,
      ...measureTile(tile, origin),
      vertices: countOwnVertices(tile),
      patches,
      borders,
      defectFaces: writer?.finish(),
    };
  },
};

export const CHECK_DEGENERATE: TaskKind<FaceSource, Tally> = {
  name: 'topology.check-degenerate',
  module: import.meta.url,
  run(source, { arena }) {
    const tally = emptyTally();
    const place = new Place();
    readFaces(source, arena, (face) => place.atFace(face).countIn(tally));
    return tally;
  },
};

function measureTile(tile: LoadedTile, origin: Vector): { faces: number; area: number; volume: number } {
  const measure = new Measure(tile, origin);
  let faces = 0;
  for (let face = 0; face < tile.faces; face++) {
    if (faceOwner(tile, face) !== tile.index) continue;
    measure.add(face, 1);
    faces++;
  }
  return { faces, area: measure.area, volume: measure.volume };
}

function countOwnVertices({ vertices, owners, index }: LoadedTile): number {
  let count = 0;
  for (let vertex = 0; vertex < vertices; vertex++) if (owners[vertex] === index) count++;
  return count;
}

/** Looks only at flagged vertices, so a sound mesh costs almost nothing here. */
class Inspector {
  private readonly findings: Findings = { tallies: perKind(emptyTally), missingUses: 0, unbalancedEdges: 0 };
  private readonly face = new Face();
  private readonly place = new Place();

  constructor(
    private readonly tile: LoadedTile,
    private readonly links: Links,
    private readonly writer?: DefectWriter,
  ) {}

  inspect(arena: Arena): Findings {
    const { tile, links } = this;
    const duplicates = markDuplicates(tile, links, arena);
    for (let face = duplicates.indexOf(1); face >= 0; face = duplicates.indexOf(1, face + 1)) {
      if (faceOwner(tile, face) !== tile.index) continue;
      copyFace(tile, face, this.face);
      this.place.atFace(this.face).countIn(this.findings.tallies.duplicateTriangles);
      this.keep('duplicateTriangles', 3 * face);
    }
    if (anyFlag(links, ~0))
      for (let vertex = 0; vertex < tile.vertices; vertex++) if (links.flags[vertex] !== 0) this.inspectVertex(vertex);
    return this.findings;
  }

  private inspectVertex(vertex: number): void {
    const { starts, uses, siblings, flags } = this.links;
    if (flags[vertex] & PINCHED)
      this.place.between(this.tile.positions, vertex, vertex).countIn(this.findings.tallies.nonManifoldVertices);
    for (let at = starts[vertex]; at < starts[vertex + 1]; at++) {
      if (flags[vertex] & PINCHED) this.keep('nonManifoldVertices', uses[at]);
      if (isLastUse(siblings, uses[at])) this.inspectEdge(uses[at]);
    }
  }

  private inspectEdge(last: number): void {
    const { corners, positions } = this.tile;
    const { siblings } = this.links;
    const flag = edgeFlag(corners, siblings, last);
    if (flag === 0) return;
    const kind =
      flag === ON_BORDER ? 'borderEdges' : flag === ON_MISORIENTED_EDGE ? 'misorientedEdges' : 'nonManifoldEdges';
    this.place.between(positions, corners[last], corners[nextUse(last)]).countIn(this.findings.tallies[kind]);
    let count = 0,
      balance = 0,
      use = last;
    do {
      use = siblings[use];
      count++;
      balance += corners[use] === corners[last] ? 1 : -1;
      this.keep(kind, use);
    } while (use !== last);
    this.findings.missingUses += 2 - count;
    if (balance !== 0) this.findings.unbalancedEdges++;
  }

  private keep(kind: DefectKind, use: number): void {
    if (!this.writer) return;
    copyFace(this.tile, faceOfUse(use), this.face);
    this.writer.add(kind, this.face);
  }
}
