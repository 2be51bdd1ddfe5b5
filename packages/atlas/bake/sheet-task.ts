import {
  MEGABYTE,
  RecordReader,
  RecordWriter,
  removePath,
  withModelFile,
  type Arena,
  type Records,
  type Run,
  type TaskKind,
} from '../../disk/index.js';
import { bytesToRead, readPart } from '../../mesh-io/index.js';
import { floatsOf } from '../../mesh/index.js';
import type { TextureInfo } from '../../sheets/index.js';
import { Finding, TextureSampler } from '../../texture/index.js';
import { blendColours, drawOntoTargets, faceNormal, FragmentWriter, type DrawInput } from './fragments.js';
import type { Fragment, Projector } from './projector.js';

const CACHE_BYTES = 12 * MEGABYTE;
/** The sheets' index and what waits for the collector lie outside the arena, so as much of that is left untouched. */
export const OUTSIDE_MEGABYTES = 64;
/** A fragment that waits for its sheet: its sample, its depth, and floats for its point, normal and vertex colour. */
const WAITING = { depth: 1, point: 2, normal: 5, rgb: 8, words: 11 } as const;

export interface SheetInput extends DrawInput {
  /** The `.olod` file. */
  path: string;
  texture: TextureInfo;
  level: number;
}

/**
 * Draws a part of a model's cut in the colours of its sheets. Sheets load asynchronously, so the fragments are listed
 * first. They are then still in the cut's order, which is that of the sheets too.
 */
export const sheetTask: TaskKind<SheetInput, Run[]> = {
  name: 'atlas.sheets',
  module: import.meta.url,
  async run(input, { arena }) {
    const { centre, scale } = input.projection;
    const waiting = await listFragments(input, arena);
    const [point, normal] = [new Float64Array(3), new Float64Array(3)];
    return withModelFile(input.path, async (model) => {
      const sampler = new TextureSampler(model, input.texture, { arena, cacheBytes: CACHE_BYTES });
      const [reader, writer] = [new RecordReader(waiting, arena), new FragmentWriter(input, arena)];
      const { records } = reader;
      const floats = floatsOf(records);
      for (let left = waiting.count; left > 0; left--) {
        const at = reader.next();
        for (let axis = 0; axis < 3; axis++) {
          point[axis] = centre[axis] + floats[at + WAITING.point + axis] / scale;
          normal[axis] = floats[at + WAITING.normal + axis];
        }
        let found;
        while ((found = sampler.sample(point, normal, input.level)) === Finding.NotLoaded) await sampler.load();
        for (let channel = 0; channel < 3; channel++)
          writer.rgb[channel] = found === Finding.Painted ? sampler.rgb[channel] : floats[at + WAITING.rgb + channel];
        writer.add(records[at], records[at + WAITING.depth]);
      }
      removePath(waiting.paths[0]);
      return writer.finish();
    });
  },
};

async function listFragments(input: SheetInput, arena: Arena): Promise<Records> {
  const { part, prefix } = input;
  const mark = arena.mark();
  const writer = new RecordWriter(`${prefix}.waiting`, WAITING.words, arena);
  const floats = floatsOf(writer.records);
  const [normal, rgb] = [new Float64Array(3), new Float64Array(3)];
  let drawing: { projector: Projector; colours: Uint32Array; triangle: number };
  const visit = ({ sample, depthBits, source }: Fragment): void => {
    const { corners } = drawing.projector;
    const at = writer.reserve();
    writer.records[at] = sample;
    writer.records[at + WAITING.depth] = depthBits[0];
    faceNormal(corners, normal);
    blendColours(drawing.colours, 3 * drawing.triangle, 1, source, rgb);
    for (let i = 0; i < 3; i++) {
      floats[at + WAITING.point + i] = source[0] * corners[i] + source[1] * corners[3 + i] + source[2] * corners[6 + i];
      floats[at + WAITING.normal + i] = normal[i];
      floats[at + WAITING.rgb + i] = rgb[i];
    }
  };
  await drawOntoTargets(
    input,
    { visitor: { visit }, readerBytes: bytesToRead(part.schema) + OUTSIDE_MEGABYTES * MEGABYTE, arena },
    (projector) =>
      readPart(part, arena, ({ count, positions, rows }) => {
        drawing = { projector, colours: rows, triangle: 0 };
        for (; drawing.triangle < count; drawing.triangle++) projector.draw(positions, 9 * drawing.triangle);
      }),
  );
  const waiting = writer.finish();
  arena.release(mark);
  return waiting;
}
