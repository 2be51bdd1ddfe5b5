import {
  countBins,
  ExternalSorter,
  FileWriter,
  MEGABYTE,
  withFileReader,
  type Arena,
  type BinRange,
  type TaskKind,
} from '../../disk/index.js';
import { MAX_DEPTH, octcodeHigh, octcodeLow } from '../../geometry/index.js';
import { ByteSink } from '../../mesh-io/index.js';
import { faceLayout, FaceRecords, readFaceRecords } from '../tiles/face-records.js';
import { FaceWelder } from '../tiles/loaded-tile.js';
import { Contours, type ContourCounts } from './contours.js';
import { JSON_FORMAT } from './json.js';
import type { LayerWriter, Sheet } from './layer-writer.js';
import { Piece } from './piece.js';
import { findCuts, heightOf, type Planes, type PlaneSpan } from './planes.js';
import { SLAB_FORMAT } from './slabs.js';
import { SVG_FORMAT } from './svg.js';
import { Sweep } from './sweep.js';

const FORMATS = { svg: SVG_FORMAT, json: JSON_FORMAT };
const SORT_BYTES = 6 * MEGABYTE;
const KEY_WORDS = 2;

interface SlabInput extends PlaneSpan {
  faces: BinRange;
  planes: Planes;
  sheet: Sheet;
  /** The most faces to hold at once. */
  capacity: number;
  path: string;
}

/** Writes the text of a slab's layers. */
export const CUT_SLAB: TaskKind<SlabInput, ContourCounts> = {
  name: 'topology.cut-slab',
  module: import.meta.url,
  run(input, { arena, progress }) {
    const sink = new ByteSink(input.path, arena);
    const cutter = new SlabCutter(input, FORMATS[input.sheet.format].writer(sink, input.sheet), arena);
    for (const window of cutter.windows()) {
      const mark = arena.mark();
      if (window.faces > input.capacity) cutter.cutCrowdedPlane(window.from);
      else cutter.cutWindow(window);
      arena.release(mark);
      progress((window.to - input.from) / (input.to - input.from));
    }
    cutter.contours.close();
    sink.finish();
    return cutter.contours.counts;
  },
};

type Window = PlaneSpan & { faces: number };

class SlabCutter {
  readonly contours: Contours;
  private readonly piece: Piece;

  constructor(
    private readonly input: SlabInput,
    private readonly writer: LayerWriter,
    private readonly arena: Arena,
  ) {
    this.piece = new Piece(input.capacity + 1, arena);
    this.contours = new Contours(writer, { capacity: input.capacity + 1, path: `${input.path}.pieces` }, arena);
  }

  /** Runs of planes whose faces fit in memory together, and single planes whose faces do not. */
  *windows(): Generator<Window> {
    const { from, to, capacity } = this.input;
    const [all] = countBins(this.input.faces);
    if (all <= capacity) return yield { from, to, faces: all };
    const [entering, leaving] = [this.arena.uint32(to - from + 1).fill(0), this.arena.uint32(to - from + 1).fill(0)];
    this.readFaces(this.input, (_records, _at, cuts) => {
      entering[Math.max(from, cuts.from) - from]++;
      leaving[Math.min(to, cuts.to) - from]++;
    });
    for (let plane = from, cut = 0; plane < to;) {
      cut += entering[plane - from] - leaving[plane - from];
      const window = { from: plane++, to: 0, faces: cut };
      for (; plane < to && window.faces + entering[plane - from] <= capacity; plane++) {
        window.faces += entering[plane - from];
        cut += entering[plane - from] - leaving[plane - from];
      }
      yield { ...window, to: plane };
    }
  }

  cutWindow(window: Window): void {
    const {
      arena,
      contours,
      input: { planes },
    } = this;
    const welder = new FaceWelder({ capacity: window.faces }, arena);
    this.readFaces(window, (records, at) => welder.add(records, at));
    const sweep = new Sweep(welder.finish(), planes, arena);
    for (let plane = window.from; plane < window.to; plane++) {
      this.writer.startLayer(plane, planes.asked ?? heightOf(planes, plane));
      sweep.cut(plane, this.piece, contours.take);
      contours.endLayer();
    }
  }

  /** Cuts batches of neighbouring faces, whose pieces `Contours` joins. */
  cutCrowdedPlane(plane: number): void {
    const {
      arena,
      contours,
      input: { planes, capacity, path },
    } = this;
    const words = faceLayout(SLAB_FORMAT).words;
    const batch = new FaceRecords(arena.uint32(words * Math.ceil(capacity / 2)), SLAB_FORMAT);
    const sorter = new ExternalSorter(
      { words: KEY_WORDS + words, keyWords: KEY_WORDS, prefix: `${path}.sort`, bytes: SORT_BYTES },
      arena,
    );
    this.readFaces({ from: plane, to: plane + 1 }, (records, from) => {
      const u = this.cellOf(records, from, 0),
        v = this.cellOf(records, from, 1);
      const at = sorter.reserve(octcodeHigh(0, u, v));
      sorter.records[at + 1] = octcodeLow(0, u, v);
      for (let word = 0; word < words; word++) sorter.records[at + KEY_WORDS + word] = records.words[from + word];
    });
    let held = 0;
    const cutBatch = (): void => {
      const mark = arena.mark();
      const welder = new FaceWelder({ capacity: held / words }, arena);
      for (let at = 0; at < held; at += words) welder.add(batch, at);
      new Sweep(welder.finish(), planes, arena).cut(plane, this.piece, contours.take);
      arena.release(mark);
      held = 0;
    };
    this.writer.startLayer(plane, planes.asked ?? heightOf(planes, plane));
    sorter.drain((sorted, count) => {
      for (let at = KEY_WORDS; at < count * (KEY_WORDS + words); at += KEY_WORDS) {
        for (const end = at + words; at < end;) batch.words[held++] = sorted[at++];
        if (held === batch.words.length) cutBatch();
      }
    });
    cutBatch();
    contours.endLayer();
  }

  /** Places a face by its centre, on a grid over the sheet. */
  private cellOf(records: FaceRecords, at: number, side: number): number {
    const { min, max } = this.input.sheet;
    const { coordinates } = records;
    const first = records.coordinatesAt(at) + side;
    const middle = (coordinates[first] + coordinates[first + 3] + coordinates[first + 6]) / 3;
    return (((middle - min[side]) / (max[side] - min[side])) * (2 ** MAX_DEPTH - 1)) | 0;
  }

  /** Visits the slab's faces that some planes cut. */
  private readFaces({ from, to }: PlaneSpan, visit: (records: FaceRecords, at: number, cuts: PlaneSpan) => void): void {
    const { planes, faces } = this.input;
    const cuts = { from: 0, to: 0 };
    readFaceRecords({ format: SLAB_FORMAT, ranges: [faces] }, this.arena, (records, count) => {
      for (let at = 0; at < count * records.size; at += records.size) {
        findCuts(planes, records.coordinates, records.coordinatesAt(at), cuts);
        if (cuts.from < to && cuts.to > from) visit(records, at, cuts);
      }
    });
  }
}

/** Puts the slabs' texts together. */
export const JOIN_SLABS: TaskKind<{ sheet: Sheet; slabs: string[]; path: string }, void> = {
  name: 'topology.join-slabs',
  module: import.meta.url,
  run({ sheet, slabs, path }, { arena, progress }) {
    const format = FORMATS[sheet.format];
    const file = new FileWriter(path);
    const buffer = arena.uint8(MEGABYTE);
    file.write(Buffer.from(format.head(sheet)));
    slabs.forEach((slab, index) =>
      withFileReader(slab, (reader) => {
        for (let size = reader.readUpTo(buffer); size > 0; size = reader.readUpTo(buffer))
          file.write(buffer.subarray(0, size));
        progress(index / slabs.length);
      }),
    );
    file.write(Buffer.from(format.tail));
    file.finish();
  },
};
