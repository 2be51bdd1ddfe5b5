import { readBins, writeWholeFile, type BinRange, type TaskKind } from '../disk/index.js';

/** A record is a triangle's number in its part, and the colours of its corners. */
export const COLOUR_WORDS = 4;
const BATCH_RECORDS = 2 ** 14;

/** Puts the corner colours that the batches found for one part in the order of its triangles. */
export const coloursTask: TaskKind<{ records: BinRange; triangles: number; output: string }, null> = {
  name: 'texture.colours',
  module: import.meta.url,
  run({ records, triangles, output }, { arena }) {
    const colours = arena.uint32(3 * triangles).fill(0);
    const batch = arena.uint32(BATCH_RECORDS * COLOUR_WORDS);
    readBins(records, batch, (count) => {
      for (let at = 0; at < count * COLOUR_WORDS; at += COLOUR_WORDS)
        for (let corner = 0; corner < 3; corner++) colours[3 * batch[at] + corner] = batch[at + 1 + corner];
    });
    writeWholeFile(output, colours);
    return null;
  },
};
