import { Arena } from '../disk/index.js';
import type { SequenceBlock } from '../mesh-io/index.js';
import { Converter, waitingBytes, type SequenceWriter, type WriterOptions } from './converter.js';
import { Sequence } from './sequence.js';

/** The attributes default to the input's. */
export interface ChainOptions extends WriterOptions {
  /** Called after the last triangle, to write whatever the stage still holds. */
  onEnd?: (output: SequenceWriter) => void;
}

/**
 * Returns the sequence of what `stage` writes, with no file in between. As the result is read, `input` advances and
 * `stage` is called at each of its triangles.
 *
 * @example
 * import { convert } from 'octolod';
 * import { chain, measureSequence, openSequence } from 'octolod/sequence';
 *
 * await convert('statue.ply', 'statue.oseq');
 * const input = openSequence('statue.oseq');
 * const flattened = chain(input, (output) => {
 *   for (const k of [0, 1, 2]) if (input.isNew(k)) output.addVertex(input.index(k), input.x(k), 0, input.z(k));
 *   output.addTriangle(input.index(0), input.index(1), input.index(2));
 *   for (const k of [0, 1, 2]) if (input.isLast(k)) output.finalize(input.index(k));
 * });
 * console.log(measureSequence(flattened).area);
 */
export function chain(input: Sequence, stage: (output: SequenceWriter) => void, options: ChainOptions = {}): Sequence {
  const { colours = input.info.colours, faceColours = input.info.faceColours, up = input.info.up } = options;
  const bytes = waitingBytes(options);
  const output = new Converter({ bytes, step: 0 }, new Arena(bytes));
  let hasEnded = false;
  const read = (): SequenceBlock | undefined => {
    while (!hasEnded) {
      const block = output.isDue ? output.takeBlock() : undefined;
      if (block) return block;
      if (input.next()) {
        stage(output);
      } else {
        hasEnded = true;
        options.onEnd?.(output);
        output.endInput();
      }
    }
    return output.takeBlock();
  };
  return new Sequence({ colours, faceColours, up }, { name: "a stage's output", read });
}
