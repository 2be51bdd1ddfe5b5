// The fields of a page, one after another: a value and an error for each new node, and a value for each face.
import { allocate, Doubles, element } from '../../geometry/index.js';
import { faceValuesOf, Field, fieldAt, fieldOfNode, isSameValue, NodeField, NOT_PER_FACE } from './fields.js';
import { FIELD_ERROR, FIELD_KIND, FIELD_LABEL, FIELD_STEP } from './models.js';
import { codeLarge, RecentSize } from './number-coding.js';
import { childCount, leafCountAt, page, settings, sourceAt } from './page-arrays.js';
import { ownSource } from './page-mesh.js';
import { codeBits, codeSymbol } from './range-coder.js';
import { ENCODING, expect } from './side.js';
import { codeLowerError } from './size-coding.js';

// What a value is. A real is only ever the first or the second.
const NEW = 0;
const NO_VALUE = 1;
const AS_GUESSED = 2;
const AS_LAST = 3;

/** The last value that was new. */
let last: f64 = 0;
const recentSteps = changetype<RecentSize>(memory.data(4));

export function codeFields(): void {
  if (!ENCODING) {
    const perNode = i32(offsetof<NodeField>()) * settings.fieldCount;
    page.nodeFields = allocate(perNode * page.nodeCount);
    memory.copy(page.nodeFields, page.rootFields, perNode * page.rootCount);
    page.faceFields = new Doubles(settings.faceFieldCount * page.triangleCount);
  }
  for (let index = 0; index < settings.fieldCount; index++) {
    last = 0;
    recentSteps.sum = 1024;
    for (let at = 0; at < page.expandedCount; at++) codeFamily(page.expanded[at], index);
    if (fieldAt(index).faceIndex !== NOT_PER_FACE) codeFaces(fieldAt(index));
  }
}

function fieldOf(node: i32, index: i32): NodeField {
  return ENCODING
    ? fieldOfNode(sourceAt(node), index)
    : element<NodeField>(page.nodeFields, settings.fieldCount * node + index);
}

function codeFamily(node: i32, index: i32): void {
  const above = fieldOf(node, index);
  for (let child = page.firstChild[node], end = child + childCount(node); child < end; child++) {
    const own = fieldOf(child, index);
    const value = above.error === 0 ? above.value : codeValue(fieldAt(index), above.value, own.value, FIELD_KIND + 1);
    const error = leafCountAt(child) > 1 ? codeLowerError(FIELD_ERROR, i32(above.error), i32(own.error)) : 0;
    assert(!ENCODING || (isSameValue(value, own.value) && error === own.error));
    own.value = value;
    own.error = error;
  }
}

function codeFaces(field: Field): void {
  let value: f64 = NaN;
  for (let triangle = 0; triangle < page.triangleCount; triangle++) {
    value = codeValue(field, value, ENCODING ? faceValuesOf(ownSource(triangle))[field.faceIndex] : 0, FIELD_KIND + 2);
    if (!ENCODING) page.faceFields[settings.faceFieldCount * triangle + field.faceIndex] = value;
  }
}

/** `labelModel` is the model of a label's kind. */
function codeValue(field: Field, guess: f64, value: f64, labelModel: i32): f64 {
  let kind = isNaN(value) ? NO_VALUE : NEW;
  if (field.isLabel) kind = isSameValue(value, guess) ? AS_GUESSED : value === last ? AS_LAST : kind;
  kind = codeSymbol(field.isLabel ? labelModel : FIELD_KIND, kind);
  if (kind !== NEW) return kind === NO_VALUE ? NaN : kind === AS_GUESSED ? guess : last;

  const from = isNaN(guess) ? last : guess;
  if (field.isLabel) {
    const distance = f64(codeLarge(FIELD_LABEL, i64(abs(value - from))));
    last = codeBits(1, i64(value < from)) ? from - distance : from + distance;
  } else {
    last = from + recentSteps.code(FIELD_STEP, i32(value - from));
  }
  expect(last >= 0 && last <= field.steps, 'a value is outside its range');
  return last;
}
