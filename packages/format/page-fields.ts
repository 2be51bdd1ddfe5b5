// A page's fields, from the decoder's whole numbers of steps to the values that users know.
import type { ModelField } from './description.js';
import { NODE_FIELD_LAYOUT } from './kernel-exports.js';

/** Doubles for one field of one node, in the decoder's layout. */
export const NODE_FIELD_DOUBLES = NODE_FIELD_LAYOUT.bytes / 8;

/** One field of a page. NaN means no value. */
export interface PageField {
  /** By node. */
  values: Float64Array;
  /** By node: a magnitude code, made as the colour error's is. It is 0 for a leaf, and never above the parent's. */
  errors: Uint8Array;
  /** By triangle, for a field that faces have. The nodes then hold the merged values of the faces around them. */
  faceValues: Float64Array;
}

export interface CodedFields {
  nodeCount: number;
  triangleCount: number;
  /** Node by node and triangle by triangle. */
  nodeFields: Float64Array;
  faceFields: Float64Array;
}

const stepsOf = ({ min, max, step }: ModelField): number => Math.round((max - min) / step);

/** Tells a kernel of the model's fields. */
export function addFields(
  kernel: { addField(steps: number, isLabel: boolean, isPerFace: boolean): void },
  fields: readonly ModelField[],
): void {
  for (const field of fields) kernel.addField(stepsOf(field), field.merge === 'majority', field.per === 'face');
}

/** Fills `into`, and reuses its arrays where they are long enough. */
export function spreadFields(coded: CodedFields, fields: readonly ModelField[], into: PageField[]): void {
  const { nodeCount, triangleCount, nodeFields, faceFields } = coded,
    { value, error } = NODE_FIELD_LAYOUT.double;
  const faceCount = fields.filter(({ per }) => per === 'face').length,
    stride = NODE_FIELD_DOUBLES * fields.length;
  let faceIndex = 0;
  into.length = fields.length;
  fields.forEach(({ min, max, step, per }, index) => {
    const field = (into[index] ??= {
      values: new Float64Array(0),
      errors: new Uint8Array(0),
      faceValues: new Float64Array(0),
    });
    if (field.values.length < nodeCount) {
      field.values = new Float64Array(2 * nodeCount);
      field.errors = new Uint8Array(2 * nodeCount);
    }
    const { values, errors } = field;
    for (let node = 0, at = NODE_FIELD_DOUBLES * index; node < nodeCount; node++, at += stride) {
      values[node] = Math.min(max, min + step * nodeFields[at + value]);
      errors[node] = nodeFields[at + error];
    }
    if (per !== 'face') return;
    if (field.faceValues.length < triangleCount) field.faceValues = new Float64Array(2 * triangleCount);
    for (let triangle = 0, at = faceIndex++; triangle < triangleCount; triangle++, at += faceCount)
      field.faceValues[triangle] = Math.min(max, min + step * faceFields[at]);
  });
}
