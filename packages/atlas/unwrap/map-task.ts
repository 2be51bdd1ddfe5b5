import { MAPPING, RowProjection, rowWords, schemaPer, TANGENTS, type Schema } from '../../attributes/index.js';
import { RecordReader, RecordWriter, type Records, type TaskKind } from '../../disk/index.js';
import { copyWords, FACE_ROW_AT, floatsOf, MeshBuilder, type IndexedMesh } from '../../mesh/index.js';
import { TARGET } from '../bake/targets.js';
import type { Packed } from './pack-task.js';
import { CHART, FACE, FLAT, PLACE, readRange } from './records.js';
import type { LightSurface, UnwrappedPart } from './unwrap-tasks.js';

export interface MapInput extends LightSurface, Packed {
  /** What the faces' rows held before the vertices' were cut down. */
  faceSchema: Schema;
  parts: UnwrappedPart[];
  size: number;
  tangents: boolean;
  prefix: string;
}

/** Gives every face its place in the atlas: in the mesh's rows, and as `TARGET` records for the baking. */
export const mapTask: TaskKind<MapInput, { mesh: IndexedMesh; targets: Records }> = {
  name: 'atlas.map',
  module: import.meta.url,
  run(input, { arena }) {
    const { mesh, size, density, prefix } = input;
    const kept = schemaPer(mesh.schema, 'face');
    const schema = [...mesh.schema, ...MAPPING, ...(input.tangents ? TANGENTS : [])];
    const builder = new MeshBuilder(prefix, { ...mesh, schema }, arena);
    const writer = new RecordWriter(`${prefix}.targets`, TARGET.words, arena);
    const [indexed, listed] = [new RecordReader(mesh.faces, arena), new RecordReader(input.faces, arena)];
    const projection = new RowProjection(input.faceSchema, kept);
    const mappingAt = rowWords(kept);
    const row = new Uint32Array(mappingAt + MAPPING.length + TANGENTS.length);
    const [rowFloats, targets] = [floatsOf(row), floatsOf(writer.records)];
    const mark = arena.mark();
    let firstChart = 0;
    for (const part of input.parts) {
      const flat = readRange(part.flat, 0, part.flat.count, arena),
        points = floatsOf(flat);
      const charts = floatsOf(readRange(part.charts, 0, part.charts.count, arena));
      const places = readRange(input.places, firstChart, (firstChart += part.charts.count), arena);
      for (let at = 0; at < flat.length; at += FLAT.words) {
        const chart = CHART.words * flat[at + FLAT.chart],
          place = PLACE.words * flat[at + FLAT.chart];
        const turns = places[place + PLACE.turns],
          to = writer.reserve();
        copyWords(listed.records, listed.next() + FACE.positions, writer.records, to + TARGET.positions, 18);
        writer.records[to + TARGET.borders] = flat[at + FLAT.borders];
        for (let corner = 0; corner < 3; corner++) {
          const u = points[at + FLAT.points + 2 * corner],
            v = points[at + FLAT.points + 2 * corner + 1];
          const backU = charts[chart + CHART.width] - u,
            backV = charts[chart + CHART.height] - v;
          const x = places[place + PLACE.x] + density * [u, backV, backU, v][turns],
            y = places[place + PLACE.y] + density * [v, u, backV, backU][turns];
          targets[to + TARGET.texels + 2 * corner] = x;
          targets[to + TARGET.texels + 2 * corner + 1] = size - y;
          rowFloats[mappingAt + 1 + 2 * corner] = x / size;
          rowFloats[mappingAt + 2 + 2 * corner] = y / size;
          const rightward = charts.subarray(chart + (turns % 2 === 0 ? CHART.u : CHART.v));
          const tangent = tangentAt(
            targets.subarray(to + TARGET.normals + 3 * corner),
            rightward,
            turns % 3 === 0 ? 1 : -1,
          );
          targets.set(tangent, to + TARGET.tangents + 3 * corner);
          rowFloats.set([...tangent, 1], mappingAt + MAPPING.length + 4 * corner);
        }
        const face = indexed.next(),
          faces = indexed.records;
        projection.copy(faces.subarray(face + FACE_ROW_AT), row, 1);
        builder.addFace(faces[face], faces[face + 1], faces[face + 2], row, 0);
      }
      arena.release(mark);
    }
    return { mesh: { ...mesh, schema, faces: builder.finish().faces }, targets: writer.finish() };
  },
};

/** The unit vector along `sign · direction`, less its part along the normal. All of a chart's faces agree on it. */
function tangentAt([x, y, z]: Float32Array, [a, b, c]: Float32Array, sign: number): number[] {
  const along = x * a + y * b + z * c;
  const tangent =
    Math.abs(along) < 0.999
      ? [a - along * x, b - along * y, c - along * z]
      : Math.abs(x) < 0.7
        ? [0, z, -y]
        : [-z, 0, x];
  const length = Math.hypot(...tangent);
  return tangent.map((value) => (sign * value) / length);
}
