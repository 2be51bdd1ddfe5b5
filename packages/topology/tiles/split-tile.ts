import type { TaskKind } from '../../disk/index.js';
import { copyPoint } from '../points/box.js';
import { Dealer, type Dealt } from './dealer.js';
import { readFaces, type TileSource } from './face-records.js';
import { inCell, Partition, planCells, type CellTree } from './partition.js';

const SAMPLE_FACES = 2 ** 13;
/** Its multiples, modulo one, are spread evenly and never fall into step with a pattern of faces. */
const GOLDEN_RATIO = 0.6180339887498949;
const FEWEST_PIECES = 4;
const MOST_PIECES = 512;

/** Cuts an overfull tile's cell by a sample of its own corners, and deals its faces again. */
export const SPLIT_TILE: TaskKind<
  { source: TileSource; target: number; prefix: string },
  { cells: CellTree; dealt: Dealt }
> = {
  name: 'topology.split-tile',
  module: import.meta.url,
  run({ source, target, prefix }, { arena }) {
    const within = Partition.load(source.partition)
      .cellBoxes()
      .subarray(6 * source.index, 6 * source.index + 6);
    const share = SAMPLE_FACES / source.faces;
    const sample = arena.float64(9 * 2 * SAMPLE_FACES);
    let [seen, sampled] = [0, 0];
    readFaces(source, arena, ({ positions }) => {
      if ((seen++ * GOLDEN_RATIO) % 1 >= share) return;
      for (let at = 0; at < 9; at += 3)
        if (inCell(within, 0, positions, at)) copyPoint(positions, at, sample, 3 * sampled++);
    });
    const pieces = Math.min(MOST_PIECES, Math.max(FEWEST_PIECES, Math.ceil(source.faces / target)));
    const cells = planCells(sample.subarray(0, 3 * sampled), pieces);
    const dealer = new Dealer({ prefix, format: source.format, partition: Partition.of(cells), within }, arena);
    readFaces(source, arena, (face) => dealer.deal(face));
    return { cells, dealt: dealer.finish() };
  },
};
