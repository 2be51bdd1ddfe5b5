// LAS, and its compressed form LAZ, which laz-perf decodes a chunk at a time.
import type { LazPerf } from 'laz-perf';
import { withFileReader, type Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { CloudReader } from '../readers/format.js';
import { requireMemory } from '../readers/whole-parts.js';
import type { InputFile } from '../source.js';
import { combineTables } from '../tables/combine.js';
import { viewOf } from '../tables/scalar.js';
import { NO_COLOUR, type TableWriter } from '../tables/table-writer.js';
import { allowedToUnpack, MOST_EXPANSION } from '../unpack.js';
import { readLasHeader, refuseCloud, type LasHeader } from './las-header.js';
import { readChunkTable, type Chunk } from './laz-chunks.js';

const POINTS_PER_TASK = 2 ** 20;
const BUFFER_BYTES = 2 ** 20;

/** Uncompressed points are in chunks too, of `POINTS_PER_TASK`. */
interface LasPlan {
  header: LasHeader;
  chunks: Chunk[];
}

interface Findings {
  /** Many files have a colour in their format, and leave it black. */
  hasColour: boolean;
  /** Points well outside the header's box. */
  strays: number;
}

let loading: Promise<LazPerf> | undefined;

/** The library adds handlers for uncaught errors to the process, which are not its to set, so they are taken off. */
async function loadLazPerf(): Promise<LazPerf> {
  const { createLazPerf } = await import('laz-perf');
  const emitter: NodeJS.EventEmitter = process;
  const before = ['uncaughtException', 'unhandledRejection'].map((event) => [event, emitter.listeners(event)] as const);
  const module = createLazPerf({ printErr: () => undefined });
  for (const [event, known] of before)
    for (const listener of emitter.listeners(event))
      if (!known.includes(listener)) emitter.off(event, listener as () => void);
  return module;
}

class RecordParser {
  readonly findings: Findings = { hasColour: false, strays: 0 };
  private readonly values = new Float64Array(6);

  constructor(
    private readonly header: LasHeader,
    private readonly tables: TableWriter,
  ) {}

  add(view: DataView, count: number): void {
    const { values, tables, findings } = this;
    const { stride, colourAt, scale, offset, min, max } = this.header;
    for (let at = 0; at < count * stride; at += stride) {
      let isStray = false;
      for (let axis = 0; axis < 3; axis++) {
        values[axis] = offset[axis] + scale[axis] * view.getInt32(at + 4 * axis, true);
        isStray ||= values[axis] < min[axis] - 1 || values[axis] > max[axis] + 1;
        if (colourAt) values[3 + axis] = view.getUint16(at + colourAt + 2 * axis, true);
      }
      if (isStray) findings.strays++;
      findings.hasColour ||= values[3] + values[4] + values[5] > 0;
      tables.addVertex(values, 0, colourAt ? tables.colourOf(values, 3, 'vertex') : NO_COLOUR);
    }
  }
}

function decodeChunk(
  laz: LazPerf,
  file: InputFile,
  { format, stride }: LasHeader,
  chunk: Chunk,
  visit: (view: DataView, count: number) => void,
): void {
  const atOnce = Math.floor(BUFFER_BYTES / stride);
  const [input, output] = [laz._malloc(chunk.bytes), laz._malloc(atOnce * stride)];
  const decoder = new laz.ChunkDecoder();
  const guarded = (step: () => void): void => {
    try {
      step();
    } catch {
      loading = undefined;
      refuseCloud(file, `the compressed points at byte ${chunk.at} are damaged`);
    }
  };
  try {
    withFileReader(file.path, (reader) => reader.read(laz.HEAPU8.subarray(input, input + chunk.bytes), chunk.at));
    guarded(() => decoder.open(format, stride, input));
    for (let done = 0; done < chunk.points; done += atOnce) {
      const count = Math.min(atOnce, chunk.points - done);
      guarded(() => {
        for (let i = 0; i < count; i++) decoder.getPoint(output + i * stride);
      });
      visit(viewOf(laz.HEAPU8.subarray(output)), count);
    }
  } finally {
    if (loading) {
      decoder.delete();
      for (const pointer of [input, output]) laz._free(pointer);
    }
  }
}

function readPlain(file: InputFile, stride: number, chunk: Chunk, arena: Arena, parser: RecordParser): void {
  const raw = arena.uint8(BUFFER_BYTES);
  const atOnce = Math.floor(BUFFER_BYTES / stride);
  withFileReader(file.path, (reader) => {
    for (let done = 0; done < chunk.points; done += atOnce) {
      const count = Math.min(atOnce, chunk.points - done);
      parser.add(viewOf(reader.read(raw.subarray(0, count * stride), chunk.at + done * stride)), count);
    }
  });
}

function plainChunks(file: InputFile, { pointsAt, count, stride }: LasHeader): Chunk[] {
  if (pointsAt + count * stride > file.size)
    refuseCloud(file, `it ends at byte ${file.size}, too soon for the ${count} points in its header`);
  return Array.from({ length: Math.ceil(count / POINTS_PER_TASK) }, (_, index) => {
    const points = Math.min(POINTS_PER_TASK, count - index * POINTS_PER_TASK);
    return { at: pointsAt + index * POINTS_PER_TASK * stride, bytes: points * stride, points };
  });
}

/** A compressed chunk is held whole, and the decoder's models take about this much for each byte of a record. */
const memoryFor = ({ header, chunks }: LasPlan): number =>
  header.laz
    ? chunks.reduce((most, { bytes }) => Math.max(most, bytes), 0) + 2 ** 14 * header.stride + 8 * BUFFER_BYTES
    : 0;

export const las: CloudReader<LasPlan & { memory?: number }, LasPlan, Findings> = {
  inspect(file) {
    const header = readLasHeader(file);
    if (!header.laz || header.count === 0) return { header, chunks: plainChunks(file, header) };
    const chunks = readChunkTable(file, header, header.laz);
    if (header.count * header.stride > allowedToUnpack(file.size))
      throw new OctolodError(
        'limit',
        `${file.name} unpacks to over ${MOST_EXPANSION} times its size: if it is a real scan, convert it to LAS first`,
      );
    return { header, chunks, memory: memoryFor({ header, chunks }) };
  },
  async open({ header, chunks }, { notes, parse, warn }) {
    notes.metadata = header.metadata;
    notes.skip(...header.unused);
    const plans: LasPlan[] = [];
    let held = Infinity;
    for (const chunk of chunks) {
      if (held >= POINTS_PER_TASK) {
        plans.push({ header, chunks: [] });
        held = 0;
      }
      plans[plans.length - 1].chunks.push(chunk);
      held += chunk.points;
    }
    // The format asks for 16-bit colours, but many programs write 8-bit ones.
    const written = await parse(plans, { vertex: 255, face: 1 });
    const strays = written.reduce((sum, { extra }) => sum + extra.strays, 0);
    if (strays > 0) warn(`${strays} points lie outside the box in its header, so it may be damaged`);
    if (!written.some(({ extra }) => extra.hasColour))
      for (const segment of written.flatMap(({ vertices }) => vertices))
        segment.layout = { ...segment.layout, colour: undefined };
    return combineTables(written);
  },
  async parse(plan, { file, tables, arena }) {
    const { header, chunks } = plan;
    requireMemory(file, memoryFor(plan), arena, 'each of its compressed chunks is read whole');
    const parser = new RecordParser(header, tables);
    const laz = header.laz && (await (loading ??= loadLazPerf()));
    for (const chunk of chunks) {
      if (laz) decodeChunk(laz, file, header, chunk, (view, count) => parser.add(view, count));
      else readPlain(file, header.stride, chunk, arena, parser);
    }
    return parser.findings;
  },
};
