import { countBins, readBins, type Arena, type BinRange, type Run, type TaskKind } from '../../disk/index.js';
import { plannerOf, type PlannerOptions, type RegionOf } from './planners.js';
import { pointReader, type RecordFormat } from './records.js';
import { readTile, TileWriter } from './tile-writer.js';

const SAMPLED_RECORDS = 2 ** 14;
/** A tile can be too full with no more records than planned: loose triangles have six times the usual vertices. */
const FEWEST_PIECES = 4;
/** A split tile is the only work of its thread, so it may as well make few runs. */
const BUFFER_BYTES = 2 ** 25;

/** One tile's records of one kind. */
interface TileTable {
  format: RecordFormat;
  ranges: BinRange[];
}

export interface SplitInput<Options extends PlannerOptions = PlannerOptions> {
  planner: Options;
  region: RegionOf<Options>;
  tables: TileTable[];
  /** How many records a piece should get. */
  target: number;
  prefix: string;
}

export interface Split {
  /** The pieces, or just the tile's own region if it cannot be cut. */
  regions: RegionOf<PlannerOptions>[];
  /** For each table. */
  runs: Run[][];
}

/** Cuts a tile that proved too full by a sample of its own points, and routes its records again. */
export const splitTileTask: TaskKind<SplitInput, Split> = {
  name: 'mesh.split-tile',
  module: import.meta.url,
  run(input, { arena }) {
    const { planner: options, region, tables, target, prefix } = input;
    const planner = plannerOf(options);
    const mark = arena.mark();
    const total = tables.flatMap(({ ranges }) => ranges).reduce((sum, range) => sum + countBins(range)[0], 0);
    const sample = samplePoints(input, Math.ceil(total / SAMPLED_RECORDS), arena);
    const tiles = Math.max(FEWEST_PIECES, total / target);
    const regions = planner.plan({ sample, region, tiles, mustCut: true }, options, arena);
    if (regions.length === 1) return { regions, runs: [] };

    const tiling = planner.tiling(regions);
    const runs = tables.map(({ format, ranges }, table) => {
      arena.release(mark);
      const writer = new TileWriter({ tiling, format, prefix: `${prefix}.${table}`, bytes: BUFFER_BYTES }, arena);
      for (const range of ranges) readBins(range, writer.batch, (count) => writer.addBatch(count));
      return writer.finish();
    });
    return { regions, runs };
  },
};

/** The points within the region of every `stride`th record, each of which has at least one. */
function samplePoints({ planner, region, tables }: SplitInput, stride: number, arena: Arena): Float64Array {
  const holds = plannerOf(planner).holds(region);
  const sample = arena.float64(9 * SAMPLED_RECORDS);
  let [end, next] = [0, 0];
  for (const { format, ranges } of tables) {
    readTile(ranges, arena, (records, count) => {
      const readPoint = pointReader(records, format.pointType);
      for (; next < count; next += stride) {
        for (let point = 0; point < format.points; point++) {
          readPoint(next * format.words, point, sample, end);
          if (holds(sample, end)) end += 3;
        }
      }
      next -= count;
    });
  }
  return sample.subarray(0, end);
}
