// The model's fields, as the kernels hold them. A value is its whole number of steps above the field's least, or NaN.
import { address, Doubles, element } from '../../geometry/index.js';
import { MAX_FIELDS } from '../coding.js';
import { settings } from './page-arrays.js';
import { Node, Triangle, type TriangleRow } from './tree.js';

export const NOT_PER_FACE = -1;

@unmanaged
export class Field {
  /** The greatest value. */
  steps: f64;
  /** Its place among the fields that faces have. */
  faceIndex: i32;
  isLabel: bool;
}

/** What a node holds of one field. */
@unmanaged
export class NodeField {
  value: f64;
  /** A magnitude code. It is 0 only if every node below has the same value. */
  error: f64;
}

const fields = memory.data(16 * MAX_FIELDS, 8);

export function fieldAt(index: i32): Field {
  return changetype<Field>(fields + 16 * index);
}

/** Call it for each field, after `configure`. */
export function addField(steps: f64, isLabel: bool, isPerFace: bool): void {
  assert(settings.fieldCount < MAX_FIELDS);
  const field = fieldAt(settings.fieldCount++);
  field.steps = steps;
  field.isLabel = isLabel;
  field.faceIndex = isPerFace ? settings.faceFieldCount++ : NOT_PER_FACE;
}

export function isSameValue(a: f64, b: f64): bool {
  return a === b || (isNaN(a) && isNaN(b));
}

// In a tree that is being built, each node and each triangle is followed by its fields.

export function nodeBytes(): i32 {
  return i32(offsetof<Node>()) + i32(offsetof<NodeField>()) * settings.fieldCount;
}

export function triangleBytes(): i32 {
  return i32(offsetof<Triangle>()) + 8 * settings.faceFieldCount;
}

/** The node that is `index` places after `first` in a row. */
export function nodeAfter(first: Node, index: i32): Node {
  return changetype<Node>(address(first) + nodeBytes() * index);
}

export function triangleIn(row: TriangleRow, index: i32): Triangle {
  return changetype<Triangle>(row.start + triangleBytes() * index);
}

export function fieldOfNode(node: Node, index: i32): NodeField {
  return element<NodeField>(address(node) + offsetof<Node>(), index);
}

/** By `faceIndex`. */
export function faceValuesOf(triangle: Triangle): Doubles {
  return changetype<Doubles>(address(triangle) + offsetof<Triangle>());
}
