// The programs that we measure against. Those that may be missing give `undefined`.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { MEGABYTE, withFileReader } from '../../../packages/disk/index.js';
import { measure, type Measurement } from '../measure.js';
import type { IndexedMesh } from '../scan/read-scan.js';

const YARDSTICK_SCRIPT = fileURLToPath(new URL('./yardstick.js', import.meta.url));
const VTK_SCRIPT = fileURLToPath(new URL('../../../../tools/bench/peers/vtk_simplify.py', import.meta.url));
/** Debian's python3-vtk9 belongs to the system's Python, which need not be first on PATH. */
const PYTHONS = ['python3', '/usr/bin/python3'];
const VTK_DIVISIONS = 96;

/** A whole process, with `callSeconds` for the simplifying call alone. */
export interface PeerRun extends Measurement {
  callSeconds: number;
  /** The triangles left in the result. */
  triangles: number;
}

export const isInstalled = (program: string): boolean =>
  spawnSync('sh', ['-c', 'command -v "$0"', program]).status === 0;

async function runPeer(command: string[]): Promise<PeerRun> {
  const run = await measure(command);
  const { seconds, triangles } = JSON.parse(run.stdout) as { seconds: number; triangles: number };
  return { ...run, callSeconds: seconds, triangles };
}

/** meshoptimizer's `simplify` of a plain PLY scan to 100,000 triangles. */
export const meshoptSimplify = (input: string): Promise<PeerRun> =>
  runPeer([process.execPath, YARDSTICK_SCRIPT, input]);

/** The same by its `simplifySloppy`, which clusters. */
export const meshoptSimplifySloppy = (input: string): Promise<PeerRun> =>
  runPeer([process.execPath, YARDSTICK_SCRIPT, input, 'sloppy']);

/** meshoptimizer's quickest, `simplifySloppy`. It may keep well under the count. */
export async function meshoptSloppy({ positions, indices }: IndexedMesh, triangles: number): Promise<IndexedMesh> {
  const { MeshoptSimplifier } = await import('meshoptimizer');
  await MeshoptSimplifier.ready;
  return { positions, indices: MeshoptSimplifier.simplifySloppy(indices, positions, 3, null, 3 * triangles, 1)[0] };
}

/** meshoptimizer's best, `simplifyWithUpdate`, which moves vertices too. */
export async function meshoptBest({ positions, indices }: IndexedMesh, triangles: number): Promise<IndexedMesh> {
  const { MeshoptSimplifier } = await import('meshoptimizer');
  await MeshoptSimplifier.ready;
  const copy = { positions: positions.slice(), indices: indices.slice() };
  const [kept] = MeshoptSimplifier.simplifyWithUpdate(
    copy.indices,
    copy.positions,
    3,
    new Float32Array(0),
    0,
    [],
    null,
    3 * triangles,
    1,
  );
  return { positions: copy.positions, indices: copy.indices.subarray(0, kept) };
}

async function vtk(...args: string[]): Promise<PeerRun | undefined> {
  const python = PYTHONS.find((program) => spawnSync(program, ['-c', 'import vtkmodules']).status === 0);
  return python === undefined ? undefined : runPeer([python, VTK_SCRIPT, ...args]);
}

/** VTK's quadric clustering of PLY to PLY, on a grid that leaves about 100,000 triangles of a scan. */
export function vtkClustering(input: string, output: string): Promise<PeerRun | undefined> {
  return vtk('clustering', input, output, String(VTK_DIVISIONS));
}

/** VTK's quadric decimation of PLY to PLY. */
export function vtkDecimation(input: string, output: string, triangles: number): Promise<PeerRun | undefined> {
  return vtk('decimation', input, output, String(triangles));
}

/** VTK's windowed sinc filter, which is Taubin's, of PLY to PLY. Two steps are one of our iterations. */
export function vtkSmoothing(input: string, output: string, steps: number): Promise<PeerRun | undefined> {
  return vtk('smoothing', input, output, String(steps));
}

/** Nexus: `nxsbuild` to `stem.nxs`, then `nxscompress` to `stem.nxz`, as one job. */
export async function nexus(input: string, stem: string): Promise<Measurement | undefined> {
  if (!isInstalled('nxsbuild') || !isInstalled('nxscompress')) return undefined;
  return measure(['sh', '-c', 'nxsbuild "$0" -o "$1.nxs" && nxscompress "$1.nxs" -o "$1.nxz"', input, stem]);
}

/** Seconds to read a file and do nothing with it: the floor. It also leaves the file in the page cache. */
export function plainRead(path: string): number {
  const block = new Uint8Array(4 * MEGABYTE);
  const start = performance.now();
  withFileReader(path, (reader) => {
    while (reader.readUpTo(block) > 0);
  });
  return (performance.now() - start) / 1000;
}
