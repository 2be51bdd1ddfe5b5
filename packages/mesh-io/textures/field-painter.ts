import { RowLayout, type Schema } from '../../attributes/index.js';
import type { TableWriter } from '../tables/table-writer.js';
import { MOST_POINTS } from './subdivider.js';

/** Gives the points and pieces of a subdivided triangle their fields. */
export class FieldPainter {
  private readonly layout: RowLayout;
  /** The attribute numbers of the vertex fields, and of the face fields. */
  private readonly vertexFields: number[];
  private readonly faceFields: number[];
  /** Three per vertex field: its values at the corners. */
  private readonly atCorners: Float64Array;
  /** Three per point: its barycentric coordinates. Halving keeps them exact, so neighbours agree along a side. */
  private readonly weights = new Float64Array(3 * MOST_POINTS);

  /** `schema` is that of the rows that `load` gets. */
  constructor(
    schema: Schema,
    private readonly tables: TableWriter,
  ) {
    this.layout = new RowLayout(schema);
    const numbersPer = (owner: string): number[] =>
      schema.flatMap(({ per, type }, index) => (per === owner && type !== 'srgb' ? index : []));
    this.vertexFields = numbersPer('vertex');
    this.faceFields = numbersPer('face');
    this.atCorners = new Float64Array(3 * this.vertexFields.length);
    this.weights.set([1, 0, 0, 0, 1, 0, 0, 0, 1]);
    tables.useFields([...this.vertexFields, ...this.faceFields].map((index) => schema[index]));
  }

  load(rows: Uint32Array, triangle: number): void {
    const { layout, vertexFields, faceFields, atCorners, tables } = this;
    const at = 3 * triangle * layout.words;
    for (let i = 0; i < faceFields.length; i++) tables.faceFields.values[i] = layout.read(rows, at, faceFields[i]);
    for (let i = 0; i < vertexFields.length; i++) {
      for (let corner = 0; corner < 3; corner++)
        atCorners[3 * i + corner] = layout.read(rows, at + corner * layout.words, vertexFields[i]);
    }
  }

  /** Sets the fields of the next vertex: the point `number`, which lies midway between `from` and `to`. */
  paint(number: number, from: number, to: number): void {
    const { weights, vertexFields, layout, tables } = this;
    if (vertexFields.length === 0) return;
    for (let corner = 0; corner < 3; corner++)
      weights[3 * number + corner] = (weights[3 * from + corner] + weights[3 * to + corner]) / 2;
    for (let i = 0; i < vertexFields.length; i++) {
      const isLabel = layout.schema[vertexFields[i]].merge === 'majority';
      tables.vertexFields.values[i] = isLabel ? this.nearest(3 * i, 3 * number) : this.blend(3 * i, 3 * number);
    }
  }

  /** sum(weight * value) / sum(weight), over the corners that have a value. */
  private blend(valuesAt: number, weightsAt: number): number {
    let sum = 0,
      total = 0;
    for (let corner = 0; corner < 3; corner++) {
      const value = this.atCorners[valuesAt + corner],
        weight = this.weights[weightsAt + corner];
      if (weight === 0 || Number.isNaN(value)) continue;
      sum += weight * value;
      total += weight;
    }
    return sum / total;
  }

  /** The value at the nearest corner, and of two as near, the smaller. */
  private nearest(valuesAt: number, weightsAt: number): number {
    let best = NaN,
      most = 0;
    for (let corner = 0; corner < 3; corner++) {
      const value = this.atCorners[valuesAt + corner],
        weight = this.weights[weightsAt + corner];
      if (Number.isNaN(value) || !(weight > most || (weight === most && value < best))) continue;
      best = value;
      most = weight;
    }
    return best;
  }
}
