// Merges a field's values by the rule of `attributes/merge.ts`: reals by their mean and labels by their majority, each
// weighted by area. NaN has no weight.
import { fieldAt, fieldOfNode, isSameValue, nodeAfter, settings, type Field, type Node } from '../../format/index.js';
import { address, Doubles, element } from '../../geometry/index.js';
import { paintErrorCode } from './error-codes.js';

/** A sum follows this many labels. One more takes the place of the one with the least area. */
const TALLIES = 4;
/** Areas this close count as equal, whatever the order in which they were summed. The lesser label then wins. */
const TIE = 1e-9;
/** Lets a triangle with no area still lend its values. */
const LEAST_WEIGHT = 1e-3;
/** On a scale of 0 to 1, two labels are this far apart, and so are a value and none. */
const UNLIKE = 0.5;

@unmanaged
class Tally {
  area: f64;
  label: f64;
}

/** A real has the two sums that follow these fields, and a label has its tallies there. */
@unmanaged
class FieldSum {
  /** With a value or without, and with one. */
  area: f64;
  valuedArea: f64;
  /** Area · the variance within triangles, so that an edge between two values shows on both sides of it. */
  contrast: f64;

  /** Σ area · value, and Σ area · value². */
  @inline get moments(): Doubles {
    return changetype<Doubles>(address(this) + offsetof<FieldSum>());
  }

  @inline tally(index: i32): Tally {
    return element<Tally>(address(this) + offsetof<FieldSum>(), index);
  }
}

const SUM_BYTES = i32(offsetof<FieldSum>()) + TALLIES * i32(offsetof<Tally>());

/** Of the sums of all the fields. They start as zeros. */
export function fieldSumsBytes(): i32 {
  return SUM_BYTES * settings.fieldCount;
}

function sumAt(sums: usize, index: i32): FieldSum {
  return changetype<FieldSum>(sums + SUM_BYTES * index);
}

function addLabel(sum: FieldSum, label: f64, area: f64): void {
  let lightest = sum.tally(0);
  for (let at = 0; at < TALLIES; at++) {
    const tally = sum.tally(at);
    if (tally.area > 0 && tally.label === label) {
      tally.area += area;
      return;
    }
    if (tally.area < lightest.area) lightest = tally;
  }
  lightest.area = area;
  lightest.label = label;
}

function squaredGap(field: Field, a: f64, b: f64): f64 {
  if (isSameValue(a, b)) return 0;
  const gap = field.isLabel || isNaN(a - b) ? UNLIKE : (a - b) / field.steps;
  return gap * gap;
}

/** Adds one corner of a triangle. `values` has all the fields of each of its corners in turn. */
export function sumCornerFields(sums: usize, values: Doubles, corner: i32, triangleArea: f64): void {
  const count = settings.fieldCount,
    area = triangleArea * (1.0 / 3) + LEAST_WEIGHT;
  for (let index = 0; index < count; index++) {
    const field = fieldAt(index),
      sum = sumAt(sums, index),
      value = values[count * corner + index];
    const a = values[index],
      b = values[count + index],
      c = values[2 * count + index];
    sum.area += area;
    sum.contrast += area * (1.0 / 36) * (squaredGap(field, a, b) + squaredGap(field, b, c) + squaredGap(field, c, a));
    if (isNaN(value)) continue;
    sum.valuedArea += area;
    if (field.isLabel) {
      addLabel(sum, value, area);
    } else {
      sum.moments[0] += area * value;
      sum.moments[1] += area * value * value;
    }
  }
}

export function addFieldSums(target: usize, source: usize): void {
  for (let index = 0; index < settings.fieldCount; index++) {
    const to = sumAt(target, index),
      from = sumAt(source, index);
    to.area += from.area;
    to.valuedArea += from.valuedArea;
    to.contrast += from.contrast;
    if (fieldAt(index).isLabel) {
      for (let at = 0; at < TALLIES && from.tally(at).area > 0; at++)
        addLabel(to, from.tally(at).label, from.tally(at).area);
    } else {
      to.moments[0] += from.moments[0];
      to.moments[1] += from.moments[1];
    }
  }
}

function heaviestTally(sum: FieldSum): Tally {
  let heaviest = sum.tally(0);
  for (let at = 1; at < TALLIES; at++) {
    const tally = sum.tally(at),
      lead = tally.area - heaviest.area;
    if (abs(lead) <= TIE * tally.area ? tally.label < heaviest.label : lead > 0) heaviest = tally;
  }
  return heaviest;
}

/** On a scale of 0 to 1. There must be a value. */
function varianceOf(field: Field, sum: FieldSum): f64 {
  const valued = sum.valuedArea / sum.area;
  let own: f64 = 0;
  if (field.isLabel) {
    const share = heaviestTally(sum).area / sum.valuedArea;
    own = share * (1 - share) * UNLIKE * UNLIKE;
  } else if (field.steps > 0) {
    const mean = sum.moments[0] / sum.valuedArea;
    own = (sum.moments[1] / sum.valuedArea - mean * mean) / (field.steps * field.steps);
  }
  return abs(valued * own + valued * (1 - valued) * UNLIKE * UNLIKE + sum.contrast / sum.area);
}

/** Sets a node's values and errors. Its children and octants, if it has any, must be set. */
export function fitFields(node: Node, sums: usize): void {
  for (let index = 0; index < settings.fieldCount; index++) {
    const field = fieldAt(index),
      sum = sumAt(sums, index),
      own = fieldOfNode(node, index);
    if (sum.valuedArea === 0) own.value = NaN;
    else own.value = field.isLabel ? heaviestTally(sum).label : nearest(sum.moments[0] / sum.valuedArea);
    let error: f64 = 0;
    for (let child = 0; child < node.childCount; child++) {
      const below = fieldOfNode(nodeAfter(node.firstChild, child), index);
      error = max(error, max(below.error, isSameValue(below.value, own.value) ? 0 : 2));
    }
    // A node of one value has an error too if it borders on another, which its triangles would blend far into it.
    own.error =
      node.childCount > 0 && sum.valuedArea > 0 && (error > 0 || sum.contrast > 0)
        ? max(error, paintErrorCode(sum.area, varianceOf(field, sum)))
        : error;
  }
}
