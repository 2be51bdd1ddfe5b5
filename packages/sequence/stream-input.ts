import { statSync } from 'node:fs';
import { withFileReader, type Arena, type Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { Vector } from '../geometry/index.js';
import { isOseq, openMesh, openOseq, OseqReader, type OseqFile, type ReadOptions } from '../mesh-io/index.js';
import { weldMesh, weldPhases, type WeldedMesh } from '../topology/index.js';
import type { BlockSource, SequenceAttributes } from './sequence.js';
import { WeldedBlocks } from './welded-blocks.js';

/** The width of a k-d order over a scanned surface, as a multiple of the square root of its vertices. */
const USUAL_WIDTH = 4;
const MAGIC_BYTES = 8;

/** A mesh that can be streamed with its last uses known. Plain data, so a task can take it. */
export interface StreamInput extends SequenceAttributes {
  triangles: number;
  vertices: number;
  /** Exact for a file, and a guess for a welded mesh. */
  width: number;
  min: Vector;
  max: Vector;
  /** Whether 32-bit floats hold the coordinates to the precision that they were given in. */
  singlePrecision: boolean;
  source: OseqFile | WeldedMesh;
}

export function fileInput(file: OseqFile): StreamInput {
  const { triangles, vertices, width, min, max, singlePrecision, colours, faceColours, up } = file.header;
  return { triangles, vertices, width, min, max, singlePrecision, colours, faceColours, up, source: file };
}

export function weldedInput(mesh: WeldedMesh, singlePrecision: boolean): StreamInput {
  const { triangles, vertices, min, max, colouring, up } = mesh;
  const width = Math.ceil(USUAL_WIDTH * Math.sqrt(vertices));
  return {
    triangles,
    vertices,
    width,
    min,
    max,
    singlePrecision,
    colours: colouring !== 'none',
    faceColours: colouring === 'face',
    up,
    source: mesh,
  };
}

/**
 * An .oseq file is streamed as it is. Anything else is welded first. `phases` are the expected shares of the time after
 * that.
 */
export async function openStream(
  inputs: readonly string[],
  job: Job,
  options: ReadOptions,
  phases: Record<string, number>,
): Promise<StreamInput> {
  let input: StreamInput;
  if (inputs.length === 1 && !options.offset && isSequenceFile(inputs[0])) {
    input = fileInput(openOseq(inputs[0]));
    input.up = options.up ?? input.up;
  } else {
    const mesh = await openMesh(inputs, job, options);
    job.phases.expect({ ...weldPhases({}), ...phases });
    input = weldedInput(await weldMesh(mesh, job, {}), mesh.singlePrecision);
  }
  if (input.triangles === 0) throw new OctolodError('input', `${inputs[0]} has no faces with three different corners`);
  return input;
}

function isSequenceFile(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const start = Buffer.alloc(MAGIC_BYTES);
  withFileReader(path, (reader) => reader.readUpTo(start));
  return isOseq(start);
}

/** What `readBlocks` takes from the arena, at most. */
export const inputBytes = ({ source }: StreamInput): number =>
  'header' in source ? OseqReader.BYTES : WeldedBlocks.bytesFor(source);

export function readBlocks({ source }: StreamInput, arena: Arena): BlockSource {
  return 'header' in source ? new OseqReader(source, arena) : new WeldedBlocks(source, arena);
}
