// Decides which way each component should face, from what each tile knows about its patches.
import { RecordWriter, RunWriter, type Arena, type Run, type TaskKind } from '../../disk/index.js';
import type { Vector } from '../../geometry/index.js';
import { comparePoints, copyPoint, doublesOf, hashPoint, loadKdTiling } from '../../mesh/index.js';
import type { TileNodes } from '../sets/join-seams.js';
import { readShare, type Share } from '../sets/keyed-runs.js';
import type { TileSource } from '../tiles/face-records.js';
import { faceOwner, nextUse } from '../tiles/loaded-tile.js';
import { Measure } from '../tiles/measure.js';
import { findPatches, writePatchSeams, type PatchedTile } from '../tiles/patches.js';
import { CLOSED, COMPONENT_WORDS, loadDistinctFaces, TURNED } from './repair-tile.js';

/** A component's probes are its extreme vertices: the least along x, y and z, then the greatest. */
export const PROBES = 6;
/** A probe on disk: its component, its number, and three doubles. */
export const PROBE_WORDS = 8;
const PROBE_BUFFER = 2 ** 17;

// A patch's record, as seen from its side 0. These are words:
/** Input faces that face this way, less those that face the other. */
const VOTES = 1;
/**
 * Σ `edgeHash` over the edges where the patch ends. Over a closed component each is met both ways, and the sum is 0.
 */
const RIM = 2;
// And these are doubles:
const VOLUME = 2;
const EXTREMES = 3;
export const PATCH_WORDS = 2 * (EXTREMES + 3 * PROBES);

interface SurveyInput {
  source: TileSource;
  origin: Vector;
  idLimit: number;
  firstFill: number;
  /** Where the records go. */
  path: string;
}

export const SURVEY_PATCHES: TaskKind<SurveyInput, TileNodes> = {
  name: 'topology.survey-patches',
  module: import.meta.url,
  run(input, { arena }) {
    const { tile, links } = loadDistinctFaces(input.source, arena);
    const patched = { tile, links, patches: findPatches(tile, links, { manifoldOnly: true }, arena) };
    writePatchRecords(patched, input, arena);
    return writePatchSeams(patched, { prefix: `${input.path}.seams`, idLimit: input.idLimit }, arena);
  },
};

function writePatchRecords(
  { tile, links, patches }: PatchedTile,
  { origin, firstFill, path }: SurveyInput,
  arena: Arena,
): void {
  const { faces, corners, positions, owners, ids, index } = tile;
  const { siblings } = links;
  const { order, sides } = patches;
  const writer = new RecordWriter(path, PATCH_WORDS, arena);
  const { records, doubles } = writer;
  const words = new Int32Array(positions.buffer, positions.byteOffset, 2 * positions.length);
  const measure = new Measure(tile, origin);
  for (let next = 0; next < faces;) {
    const patch = sides[order[next]] >> 1;
    const at = writer.reserve();
    records[at] = 2 * patch;
    measure.clear();
    for (let probe = 0; probe < PROBES; probe++)
      copyPoint(positions, 3 * corners[3 * order[next]], doubles, at / 2 + EXTREMES + 3 * probe);
    for (; next < faces && sides[order[next]] >> 1 === patch; next++) {
      const face = order[next];
      const sign = sides[face] & 1 ? -1 : 1;
      for (let use = 3 * face; use < 3 * face + 3; use++) {
        if (owners[corners[use]] !== index) continue;
        for (let probe = 0; probe < PROBES; probe++)
          offerProbe(positions, 3 * corners[use], doubles, at / 2 + EXTREMES, probe);
        if (siblings[use] !== use && siblings[siblings[use]] === use) continue;
        records[at + RIM] +=
          sign * edgeHash(hashPoint(words, 6 * corners[use]), hashPoint(words, 6 * corners[nextUse(use)]));
      }
      if (faceOwner(tile, face) !== index) continue;
      measure.add(face, sign);
      if (ids[face] < firstFill) records[at + VOTES] += sign;
    }
    doubles[at / 2 + VOLUME] = measure.volume;
  }
  writer.finish();
}

/** Changes sign with the edge's direction. */
function edgeHash(from: number, to: number): number {
  const a = Math.min(from, to),
    b = Math.max(from, to);
  const mixed = Math.imul(a ^ (a >>> 15), 0x85ebca6b) ^ Math.imul(b ^ (b >>> 13), 0xc2b2ae35);
  return (from < to ? 1 : -1) * (Math.imul(mixed ^ (mixed >>> 16), 0x9e3779b1) >> 1);
}

/** Replaces one of the probes that start at `probes[first]`, if the point is further out. */
function offerProbe(points: Float64Array, at: number, probes: Float64Array, first: number, probe: number): void {
  const to = first + 3 * probe;
  const further = probe < 3 ? probes[to + probe] - points[at + probe] : points[at + probe - 3] - probes[to + probe - 3];
  if (further > 0 || (further === 0 && comparePoints(points, at, probes, to) < 0)) copyPoint(points, at, probes, to);
}

/** Writes a share of the table of components, and the probes of the closed ones in the bins of their tiles. */
export const JUDGE_COMPONENTS: TaskKind<
  { share: Share; tiling: string; path: string },
  { closed: number; probes: Run[] }
> = {
  name: 'topology.judge-components',
  module: import.meta.url,
  run({ share, tiling: tilingPath, path }, { arena }) {
    const tiling = loadKdTiling(tilingPath);
    const table = new RecordWriter(path, COMPONENT_WORDS, arena);
    const probes = new RunWriter(
      `${path}.probes`,
      { words: PROBE_WORDS, bins: tiling.tiles, capacity: PROBE_BUFFER },
      arena,
    );
    const probePoints = doublesOf(probes.records);
    const extremes = new Float64Array(3 * PROBES);
    let [component, votes, rim, volume, closed] = [-1, 0, 0, 0, 0];
    const judge = (): void => {
      const row = table.reserveRow(component - share.from / 2);
      // An open surface has no inside, so most of its faces keep their direction.
      const turned = (rim === 0 ? volume || votes : votes || volume) < 0;
      table.records[row] = (rim === 0 ? CLOSED : 0) | (turned ? TURNED : 0);
      table.doubles[row / 2 + 1] = extremes[3 * 2 + 2];
      if (rim !== 0) return;
      closed++;
      for (let probe = 0; probe < PROBES; probe++) {
        const at = probes.reserve(tiling.tileOf(extremes, 3 * probe));
        probes.records[at] = component;
        probes.records[at + 1] = probe;
        copyPoint(extremes, 3 * probe, probePoints, at / 2 + 1);
      }
    };
    readShare(share, { prefix: path }, arena, (records, at, doubles) => {
      if (records[at] >>> 1 !== component) {
        if (component >= 0) judge();
        component = records[at] >>> 1;
        votes = rim = volume = 0;
        for (let i = 0; i < extremes.length; i++) extremes[i] = doubles[at / 2 + EXTREMES + i];
      }
      const sign = records[at] & 1 ? -1 : 1;
      votes += sign * (records[at + VOTES] | 0);
      rim = (rim + sign * records[at + RIM]) | 0;
      volume += sign * doubles[at / 2 + VOLUME];
      for (let probe = 0; probe < PROBES; probe++)
        offerProbe(doubles, at / 2 + EXTREMES + 3 * probe, extremes, 0, probe);
    });
    if (component >= 0) judge();
    table.finish();
    return { closed, probes: probes.finish() };
  },
};
