import type { Job } from '../disk/index.js';
import type { Mesh, MeshPart, MeshScan } from './mesh.js';
import { Reading } from './reading.js';
import { countTriangles, isIndexed, type IndexedPiece } from './source.js';
import { join, joinBytesPerTriangle, tableOf } from './tables/join.js';

/** Joining all parts at once would take too much scratch, so they go in waves of about this much per input triangle. */
const WAVE_BYTES_PER_TRIANGLE = 8;
const FEWEST_PARTS_PER_WAVE = 4;

/** The parts `from` up to `to`, and the scratch that their joins take. */
interface Wave {
  from: number;
  to: number;
  bytes: number;
}

const scatteredIn = ({ pieces }: MeshPart): IndexedPiece[] =>
  pieces.filter(isIndexed).filter((piece) => piece.scattered);

function planWaves(parts: readonly MeshPart[]): Wave[] {
  const allowed = WAVE_BYTES_PER_TRIANGLE * countTriangles(parts);
  const waves = [{ from: 0, to: 0, bytes: 0 }];
  parts.forEach((part, index) => {
    const bytes = scatteredIn(part)
      .flatMap(
        (piece) =>
          piece.scattered?.map(
            (tableName) => countTriangles(piece.blocks) * joinBytesPerTriangle(tableOf(piece, tableName)),
          ) ?? [],
      )
      .reduce((sum, more) => sum + more, 0);
    const open = waves[waves.length - 1];
    if (open.bytes < allowed || index - open.from < FEWEST_PARTS_PER_WAVE)
      Object.assign(open, { to: index + 1, bytes: open.bytes + bytes });
    else waves.push({ from: index, to: index + 1, bytes });
  });
  return waves;
}

/** The most scratch that joins take at once: one wave is joined while the one before is read. */
export function joinScratchBytes(parts: readonly MeshPart[]): number {
  return planWaves(parts).reduce(
    (most, { bytes }, index, waves) => Math.max(most, bytes + (waves[index + 1]?.bytes ?? 0)),
    0,
  );
}

/** Returns copies of the parts that know where their answers are, and the files that hold those. */
async function joinWave(
  parts: readonly MeshPart[],
  reading: Reading,
  wave: number,
): Promise<{ joined: MeshPart[]; answers: string[] }> {
  const joined = parts.map((part) => ({ ...part, pieces: part.pieces.map((piece) => ({ ...piece })) }));
  const scattered = joined.flatMap(scatteredIn);
  const answers: string[] = [];
  for (const file of new Set(scattered.map((piece) => piece.file))) {
    for (const tableName of ['vertices', 'uvs'] as const) {
      const pieces = scattered.filter((piece) => piece.file === file && piece.scattered?.includes(tableName));
      if (pieces.length > 0) answers.push(...(await join(pieces, tableName, reading, `${wave}.${file}.${tableName}`)));
    }
  }
  return { joined, answers };
}

const blockFilesOf = ({ pieces }: MeshPart): string[] => [
  ...new Set(pieces.flatMap(({ blocks }) => blocks.map(({ path }) => path))),
];

/**
 * Returns a function to call with each finished part. It deletes those of `consumed` whose blocks no other part has yet
 * to read.
 */
function deleteWhenRead(parts: readonly MeshPart[], consumed: readonly string[], job: Job): (part: MeshPart) => void {
  const readers = new Map(consumed.map((path) => [path, 0]));
  const count = (part: MeshPart, change: number): string[] =>
    blockFilesOf(part).filter((path) => {
      const before = readers.get(path);
      if (before !== undefined) readers.set(path, before + change);
      return readers.get(path) === 0;
    });
  for (const part of parts) count(part, 1);
  return (part) => job.scratch.remove(...count(part, -1));
}

interface PartScan<Input, Result> extends Pick<MeshScan<Input, Result>, 'kind' | 'inputOf'> {
  /** Scratch files that nothing reads after this scan. */
  consumed?: readonly string[];
  onProgress?: (fraction: number) => void;
}

export async function scanParts<Input, Result>(
  parts: readonly MeshPart[],
  job: Job,
  { kind, inputOf, consumed = [], onProgress }: PartScan<Input, Result>,
): Promise<Result[]> {
  const reading = new Reading(job);
  const waves = planWaves(parts);
  const finished = deleteWhenRead(parts, consumed, job);
  const results = new Array<Result>(parts.length);
  let done = 0;

  const scanPart = async (part: MeshPart, index: number): Promise<void> => {
    let counted = 0;
    const advance = (fraction: number): void => {
      done += fraction - counted;
      counted = fraction;
      onProgress?.(Math.min(1, done / parts.length));
    };
    results[index] = await reading.run(kind, String(index), inputOf(part, index), advance);
    advance(1);
    finished(part);
  };
  const prepare = (wave: number): ReturnType<typeof joinWave> =>
    joinWave(wave < waves.length ? parts.slice(waves[wave].from, waves[wave].to) : [], reading, wave);

  for (let wave = 0, ready = await prepare(0); wave < waves.length; wave++) {
    const { joined, answers } = ready;
    const scanning = job.map(joined.length, (index) => scanPart(joined[index], waves[wave].from + index));
    [ready] = await Promise.all([prepare(wave + 1), scanning.then(() => job.scratch.remove(...answers))]);
  }
  for (const path of consumed) job.scratch.remove(path);
  return results;
}

/**
 * Runs one task per part of a mesh, and returns their results in the order of the input. Each task reads its triangles
 * with `readPart`. Where faces name their vertices in random order, the vertices are first joined to them.
 *
 * @example
 * const measures = await scanMesh(mesh, job, { phase: 'measure', kind: measureTask, inputOf: (part) => part });
 */
export async function scanMesh<Input, Result>(
  mesh: Mesh,
  job: Job,
  { phase, kind, inputOf, last }: MeshScan<Input, Result>,
): Promise<Result[]> {
  const onProgress = (fraction: number): void => job.phases.report(phase, fraction);
  onProgress(0);
  const results = await scanParts(mesh.parts, job, {
    kind,
    inputOf,
    onProgress,
    consumed: last ? mesh.intermediates : [],
  });
  onProgress(1);
  return results;
}

/** Deletes the mesh's scratch files, once the last scan is done. */
export function closeMesh(mesh: Mesh, job: Job): void {
  for (const path of mesh.intermediates) job.scratch.remove(path);
}
