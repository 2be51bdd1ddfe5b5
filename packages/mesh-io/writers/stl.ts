import { hasColour } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import type { FaceBatch, MeshLayout, MeshTarget, MeshWriter, VertexBatch } from '../mesh-writer.js';
import { ByteSink } from './byte-sink.js';
import { lostFieldsWarning } from './lost-fields.js';
import { needsDoubles, roundingWarning } from './precision.js';
import { CornerLookup } from './corner-lookup.js';

const HEADER_BYTES = 80;

/** As many of the comments as fit the header, settings such as `SPACE=RAS` first. Empty if there are none. */
function headerText({ metadata = {} }: MeshLayout): string {
  const { unit, crs, comments = [] } = metadata;
  const settings = comments.flatMap((line) => line.match(/\bSPACE=\w+/gi) ?? []);
  const others = comments.filter((line) => !/SPACE=|COLOR=|\bfacet\b|[^ -~]/i.test(line));
  const parts = [
    ...settings,
    ...(unit ? [`UNITS=${unit}`] : []),
    ...(crs?.startsWith('EPSG') ? [`CRS=${crs}`] : []),
    ...others,
  ];
  const text = parts.reduce(
    (kept, part) => (kept.length + 2 + part.length < HEADER_BYTES ? `${kept}; ${part}` : kept),
    'octolod',
  );
  return text === 'octolod' ? '' : text;
}

export class StlWriter implements MeshWriter {
  private readonly sink: ByteSink;
  private readonly table: CornerLookup;
  private readonly ascii: boolean;
  private readonly doubles: boolean;
  private readonly normal = new Float32Array(3);
  /** The furthest that a coordinate has been moved. */
  private rounding = 0;

  static bytes({ ascii }: MeshTarget, layout: MeshLayout): number {
    return HEADER_BYTES + 4 + layout.triangles * (ascii ? (needsDoubles(layout) ? 300 : 225) : 50);
  }

  constructor(
    target: MeshTarget,
    private readonly layout: MeshLayout,
    arena: Arena,
  ) {
    this.ascii = target.ascii ?? false;
    this.doubles = this.ascii && needsDoubles(layout);
    this.sink = new ByteSink(target.path, arena);
    this.table = new CornerLookup(
      { target, vertices: layout.vertices, doubles: this.doubles },
      arena,
      ({ coordinates }, count) => this.writeFacets(coordinates, count),
    );
    this.sink.text(
      this.ascii
        ? `solid ${headerText(layout) || 'octolod'}\n`
        : (headerText(layout) || 'binary STL written by octolod').padEnd(HEADER_BYTES, '\0'),
    );
    if (!this.ascii) this.sink.uint32(layout.triangles);
  }

  writeVertices(batch: VertexBatch): void {
    this.table.addVertices(batch);
    if (this.doubles) return;
    const { positions, count } = batch;
    let { rounding } = this;
    for (let at = 0; at < 3 * count; at++)
      rounding = Math.max(rounding, Math.abs(Math.fround(positions[at]) - positions[at]));
    this.rounding = rounding;
  }

  writeFaces({ corners, count }: FaceBatch): void {
    this.table.addFaces(corners, count);
  }

  finish(): string[] {
    this.table.finish();
    if (this.ascii) this.sink.text('endsolid octolod\n');
    this.sink.finish();
    const { tolerance, vertexSchema, faceSchema } = this.layout;
    return [
      ...(this.rounding > tolerance ? [roundingWarning('binary STL', this.rounding)] : []),
      ...(hasColour(vertexSchema) || hasColour(faceSchema)
        ? ['STL has no colours, so they were left out: write PLY or GLB to keep them']
        : []),
      ...lostFieldsWarning('STL', 'fields', [...vertexSchema, ...faceSchema]),
    ];
  }

  private writeFacets(positions: Float32Array | Float64Array, count: number): void {
    const { sink, normal } = this;
    for (let at = 0; at < 9 * count; at += 9) {
      const ux = positions[at + 3] - positions[at],
        uy = positions[at + 4] - positions[at + 1],
        uz = positions[at + 5] - positions[at + 2];
      const vx = positions[at + 6] - positions[at],
        vy = positions[at + 7] - positions[at + 1],
        vz = positions[at + 8] - positions[at + 2];
      const x = uy * vz - uz * vy,
        y = uz * vx - ux * vz,
        z = ux * vy - uy * vx;
      const length = Math.sqrt(x * x + y * y + z * z) || 1;
      normal[0] = x / length;
      normal[1] = y / length;
      normal[2] = z / length;
      if (this.ascii) {
        this.writeFacetText(positions, at);
      } else {
        for (let axis = 0; axis < 3; axis++) sink.float32(normal[axis]);
        for (let i = 0; i < 9; i++) sink.float32(positions[at + i]);
        sink.uint16(0);
      }
      sink.endRecord();
    }
  }

  private writeFacetText(positions: Float32Array | Float64Array, at: number): void {
    const { sink } = this;
    sink.text('facet normal ');
    sink.vectorText(this.normal, 0, false);
    sink.text('\n outer loop');
    for (let corner = 0; corner < 3; corner++) {
      sink.text('\n  vertex ');
      sink.vectorText(positions, at + 3 * corner, this.doubles);
    }
    sink.text('\n endloop\nendfacet\n');
  }
}
