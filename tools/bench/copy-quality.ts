// How far light copies lie from their originals, ours and the peers'.
import { basename } from 'node:path';
import type { OutputResult } from '../../packages/simplify/index.js';
import type { Bench } from './bench.js';
import { meshoptBest, meshoptSloppy, vtkDecimation } from './peers/index.js';
import { readScan, type IndexedMesh } from './scan/read-scan.js';
import { writeGear, writeTerrain } from './scan/write-shapes.js';
import { Surface } from './surface-distance.js';
import { formatFigure, type Table, type Target } from './table.js';

/** A real mesh is brought to this share of its triangles, or to `LARGE_COPY` if that is fewer. */
const REAL_SHARE = 0.1;
const LARGE_COPY = 50_000;

export interface MeshToCopy {
  name: string;
  /** Makes a plain PLY file, and returns its path. */
  make(): string | Promise<string>;
  /** The counts to bring it to, with what the distance of our best copies should be. Default: by `REAL_SHARE`. */
  copies?: (Target & { triangles: number })[];
}

/** Scan 1 has under a million triangles, so `simplify` only welds it first. The next three it clusters. */
export function meshesToCopy(bench: Bench): MeshToCopy[] {
  const scanCopies = [
    { triangles: LARGE_COPY, atMost: 80, aim: 70 },
    { triangles: 10_000, atMost: 350, aim: 300 },
  ];
  return [
    { name: 'scan 1', make: () => bench.scan(1), copies: scanCopies },
    { name: 'scan 2', make: () => bench.scan(2), copies: scanCopies.slice(0, 1) },
    { name: 'the terrain', make: () => writeTerrain(bench.path('terrain.ply')), copies: [{ triangles: LARGE_COPY }] },
    { name: 'the gear', make: () => writeGear(bench.path('gear.ply')), copies: [{ triangles: 10_000 }] },
    ...bench.realMeshes().map((path) => ({ name: basename(path), make: () => shapeOf(path, bench) })),
  ];
}

/** The peers are given no colours, so neither are we. STL drops them. */
async function shapeOf(path: string, bench: Bench): Promise<string> {
  const [soup, plain] = [bench.path('real.stl'), bench.path('real.ply')];
  await bench.octolod(['convert', path, '-o', soup]);
  await bench.octolod(['convert', soup, '-o', plain]);
  return plain;
}

export async function compareCopies({ name, make, copies }: MeshToCopy, bench: Bench, table: Table): Promise<void> {
  const [input, model, output] = [await make(), bench.path('copied.olod'), bench.path('light.ply')];
  const mesh = readScan(input),
    original = new Surface(mesh),
    count = mesh.indices.length / 3;
  await bench.octolod(['build', input, '-o', model]);
  for (const { triangles, ...target } of copies ?? [
    { triangles: Math.min(LARGE_COPY, Math.round(REAL_SHARE * count)) },
  ]) {
    const kept: number[] = [];
    const ours = async (command: string, from: string, ...flags: string[]): Promise<IndexedMesh> => {
      const run = await bench.octolod<OutputResult>([command, from, '-o', output, '--triangles', triangles, ...flags]);
      kept.push(run.result.triangles);
      return readScan(output);
    };
    const rate = (method: string, light: IndexedMesh | undefined, goal?: Target): void => {
      const row = `RMS distance, ${name} to ${formatFigure(triangles)} triangles by ${method}`;
      if (!light) return table.note(row, 'not installed');
      const { rms, max } = original.distanceTo(new Surface(light));
      const details = `${formatFigure(light.indices.length / 3)} kept of ${formatFigure(count)}, farthest ${formatFigure(max)}`;
      table.figure(`${row} (${details})`, rms, 'ppm', goal);
    };
    rate('`simplify`', await ours('simplify', input), target);
    rate('`export --triangles`', await ours('export', model), target);
    rate("VTK's quadric decimation", (await vtkDecimation(input, output, triangles)) && readScan(output));
    rate("meshoptimizer's `simplifyWithUpdate`", await meshoptBest(mesh, triangles));
    rate('`simplify --fast`', await ours('simplify', input, '--fast'));
    rate("meshoptimizer's `simplifySloppy`", await meshoptSloppy(mesh, triangles));
    table.check(
      'Our counts are within 1% below that',
      kept.every((left) => left <= triangles && left >= 0.99 * triangles),
    );
  }
}
