import type { Schema } from '../../attributes/index.js';
import { RecordWriter, writeWholeFile, type Arena, type Records, type TaskKind } from '../../disk/index.js';
import { triangleArea } from '../../geometry/index.js';
import { floatsOf, resolveFaces, vertexLayout, withNormals, type IndexedMesh } from '../../mesh/index.js';
import { Charts } from './charts.js';
import { Flattener } from './flatten.js';
import { CHART, FACE, FLAT, readRange, type Frame } from './records.js';

/** Consecutive faces lie together, and so many are unwrapped at once. */
export const PART_FACES = 2 ** 16;
/** A chart that still overlaps after so many rounds of taking faces out is left so. */
const OVERLAP_ROUNDS = 8;

export interface LightSurface {
  /** With normals, and only the attributes that were asked for at its vertices. */
  mesh: IndexedMesh;
  /** `FACE` records. */
  faces: Records;
  /** In the frame. */
  area: number;
}

/** Gives the light mesh the normals that it will be drawn with, and lists its faces with their corners. */
export const surfaceTask: TaskKind<{ mesh: IndexedMesh; schema: Schema; frame: Frame; prefix: string }, LightSurface> =
  {
    name: 'atlas.surface',
    module: import.meta.url,
    run({ mesh: given, schema, frame: { centre, scale }, prefix }, { arena }) {
      const mesh = withNormals(given, schema, prefix, arena);
      const { words, tagAt } = vertexLayout(mesh);
      const writer = new RecordWriter(`${prefix}.listed`, FACE.words, arena);
      const { records } = writer;
      const floats = floatsOf(records);
      let area = 0;
      resolveFaces(mesh, `${prefix}.lookup`, arena, ({ faces, at, vertices, from, positions }) => {
        const to = writer.reserve();
        for (let corner = 0; corner < 3; corner++) {
          records[to + corner] = faces[at + corner];
          for (let axis = 0, i = 3 * corner; axis < 3; axis++, i++) {
            floats[to + FACE.positions + i] = (positions[i] - centre[axis]) * scale;
            records[to + FACE.normals + i] = vertices[from + corner * words + tagAt + axis];
          }
        }
        area += triangleArea(positions, 0, 3, 6) * scale * scale;
      });
      return { mesh, faces: writer.finish(), area };
    },
  };

export interface UnwrappedPart {
  /** `FLAT` and `CHART` records. */
  flat: Records;
  charts: Records;
}

export const unwrapTask: TaskKind<{ faces: Records; part: number; radius: number; prefix: string }, UnwrappedPart> = {
  name: 'atlas.unwrap',
  module: import.meta.url,
  run({ faces, part, radius, prefix }, { arena }) {
    const count = Math.min(PART_FACES, faces.count - part * PART_FACES);
    const records = readRange(faces, part * PART_FACES, part * PART_FACES + count, arena);
    const charts = new Charts(records, count, radius, arena);
    const flattener = new Flattener(floatsOf(records), charts, arena);
    charts.growAll();
    charts.dissolveScraps();
    for (let round = 0, first = 0; round < OVERLAP_ROUNDS && first < charts.count; round++) {
      let evicted = 0;
      forEachChart(charts, arena, (chart, own) => {
        if (chart < first) return;
        flattener.project(chart, own);
        evicted += flattener.evictOverlaps(own);
      });
      first = charts.count;
      if (evicted > 0) charts.growAll();
    }

    const writer = new RecordWriter(`${prefix}.charts`, CHART.words, arena);
    forEachChart(charts, arena, (chart, own) => {
      flattener.project(chart, own);
      flattener.describe(writer.count, own, writer.records, writer.reserve());
    });
    writeWholeFile(`${prefix}.flat`, flattener.flat);
    return { flat: { paths: [`${prefix}.flat`], words: FLAT.words, count }, charts: writer.finish() };
  },
};

/** Visits the charts that have faces. */
function forEachChart(
  { chartOf, count, faces }: Charts,
  arena: Arena,
  visit: (chart: number, faces: Int32Array) => void,
): void {
  const mark = arena.mark();
  const [starts, order] = [arena.int32(count + 1).fill(0), arena.int32(faces)];
  for (let face = 0; face < faces; face++) starts[chartOf[face]]++;
  for (let chart = 1; chart <= count; chart++) starts[chart] += starts[chart - 1];
  for (let face = faces - 1; face >= 0; face--) order[--starts[chartOf[face]]] = face;
  for (let chart = 0; chart < count; chart++)
    if (starts[chart + 1] > starts[chart]) visit(chart, order.subarray(starts[chart], starts[chart + 1]));
  arena.release(mark);
}
