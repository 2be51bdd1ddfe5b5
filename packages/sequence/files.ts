// Sequences in .oseq files, for programs.
import { Arena, explainFileError } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { Vector } from '../geometry/index.js';
import { openOseq, OseqReader, readSettings, type OseqHeader } from '../mesh-io/index.js';
import { FileConverter, waitingBytes, type SequenceWriter, type WriterOptions } from './converter.js';
import { stepBelow } from './precision.js';
import { Sequence, type SequenceAttributes } from './sequence.js';

export interface SequenceInfo extends SequenceAttributes {
  triangles: number;
  vertices: number;
  /** The most vertices that are on the boundary at once. */
  width: number;
  min: Vector;
  max: Vector;
  /** The spacing of the grid that positions were rounded to, or 0 if they are exact. */
  step: number;
  /** The size of the file. */
  bytes: number;
}

export interface SequenceFileOptions extends WriterOptions {
  /** Rounds positions to a grid at least this fine, which makes the file smaller. Default 0: exact. */
  step?: number;
}

export interface SequenceFileWriter extends SequenceWriter {
  /** Finalizes the remaining vertices. Only now does the file appear. */
  close(): SequenceInfo;
  /** Gives up, and leaves no file. Does nothing after `close`. */
  discard(): void;
}

export function infoOf({
  triangles,
  vertices,
  width,
  min,
  max,
  step,
  bytes,
  colours,
  faceColours,
  up,
}: OseqHeader): SequenceInfo {
  return { triangles, vertices, width, min, max, step, bytes, colours, faceColours, up };
}

function explained<Result>(path: string, use: () => Result): Result {
  try {
    return use();
  } catch (error) {
    throw explainFileError(error, path);
  }
}

/**
 * Opens an .oseq file, to be read once, a triangle at a time. It holds no file open between calls, so there is nothing
 * to close.
 *
 * @example
 * import { convert } from 'octolod';
 * import { openSequence } from 'octolod/sequence';
 *
 * await convert('statue.ply', 'statue.oseq');
 * const sequence = openSequence('statue.oseq');
 * let borders = 0;
 * while (sequence.next()) for (const side of [0, 1, 2]) if (sequence.edge(side) === 'border') borders++;
 * console.log(`${borders} border edges`);
 */
export function openSequence(path: string): Sequence<SequenceInfo> {
  const file = explained(path, () => openOseq(path));
  const reader = new OseqReader(file, new Arena(OseqReader.BYTES, { forKernels: true }));
  return new Sequence(infoOf(file.header), { name: path, read: () => explained(path, () => reader.read()) });
}

/**
 * Starts an .oseq file. Triangles may come in any order with some locality: they wait in memory until their vertices
 * are finalized, and leave as a valid sequence. The file appears on `close`.
 *
 * @example
 * import { createSequence } from 'octolod/sequence';
 *
 * const writer = createSequence('triangle.oseq');
 * writer.addVertex(0, 0, 0, 0);
 * writer.addVertex(1, 1, 0, 0);
 * writer.addVertex(2, 0, 1, 0);
 * writer.addTriangle(0, 1, 2);
 * console.log(`${writer.close().bytes} bytes`);
 */
export function createSequence(path: string, options: SequenceFileOptions = {}): SequenceFileWriter {
  const { colours = false, faceColours = false, up = 'y', step = 0 } = options;
  if (!(step >= 0 && step < Infinity))
    throw new OctolodError('usage', `step must be a distance, or 0 for exact positions, not ${step}`);
  readSettings({ up });
  const bytes = waitingBytes(options);
  const converter = explained(
    path,
    () => new FileConverter(path, { colours, faceColours, up, step: stepBelow(step), bytes }, new Arena(bytes)),
  );
  return {
    addVertex: converter.addVertex.bind(converter),
    addTriangle: converter.addTriangle.bind(converter),
    finalize: converter.finalize.bind(converter),
    close: () => infoOf(explained(path, () => converter.close())),
    discard: () => converter.discard(),
  };
}

/**
 * Writes a sequence that has not been read from, such as the end of a chain, to an .oseq file. It reads the sequence to
 * its end, and returns the new file's `info`.
 *
 * @example
 * import { convert } from 'octolod';
 * import { openSequence, saveSequence } from 'octolod/sequence';
 *
 * await convert('statue.ply', 'statue.oseq');
 * const { bytes } = saveSequence(openSequence('statue.oseq'), 'coarse.oseq', { step: 0.01 });
 * console.log(`${bytes} bytes`);
 */
export function saveSequence(
  sequence: Sequence,
  path: string,
  options: Pick<SequenceFileOptions, 'step' | 'memory'> = {},
): SequenceInfo {
  const { colours, faceColours, up } = sequence.info;
  const output = createSequence(path, { ...options, colours, faceColours, up });
  try {
    while (sequence.next()) {
      for (let corner = 0; corner < 3; corner++) {
        if (sequence.isNew(corner))
          output.addVertex(
            sequence.index(corner),
            sequence.x(corner),
            sequence.y(corner),
            sequence.z(corner),
            sequence.colour(corner),
          );
      }
      output.addTriangle(sequence.index(0), sequence.index(1), sequence.index(2), sequence.faceColour);
      for (let corner = 0; corner < 3; corner++) if (sequence.isLast(corner)) output.finalize(sequence.index(corner));
    }
    return output.close();
  } finally {
    output.discard();
  }
}
