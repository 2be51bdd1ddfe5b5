// The one rule by which several values of an attribute become one. Each value vᵢ comes with the area aᵢ that it covers.
//
//   mean       Σ aᵢ vᵢ / Σ aᵢ, and for a colour that of each sRGB channel
//   majority   the value with the greatest Σ aᵢ, and of two that tie the lesser
//
// NaN means no value and has no weight. Values that are all equal give exactly that value.
import { readValue, RowLayout, wordsOf, writeValue } from './row-layout.js';
import type { AttributeType, Schema } from './schema.js';

/** A sum follows this many labels. One more takes the place of the one with the least area. */
const TALLIES = 4;
/** A tally is a label's area, its value, and the low word of a 64-bit integer, whose high word is then the value. */
const TALLY_SIZE = 3;
/** A colour's sum is the area and three channels. A mean's is the area and the mean so far. */
const SUM_SIZES = { colour: 4, mean: 2, majority: TALLIES * TALLY_SIZE };
/** Rounding errors in a sum stay far below this, so a tie is settled alike in whatever order its terms came. */
const TIE = 1e-9;
/** Triangles without area still count where there are no others. */
const LEAST_AREA = 1e-200;

interface Merged {
  rule: keyof typeof SUM_SIZES;
  type: AttributeType;
  /** Where it lies in a row that is read, in a row that is written, and in a sum. */
  from: number;
  to: number;
  at: number;
}

/** Some rows of an array: numbers `picks[from]` up to `picks[to]`. */
export interface RowChoice {
  rows: Uint32Array;
  picks: Int32Array;
  from: number;
  to: number;
  /** The area that a row covers. It is asked only where rows disagree. */
  areaOf: (row: number) => number;
}

const isInteger64 = (type: AttributeType): boolean => type === 'int64' || type === 'uint64';

/**
 * Merges rows by the rule above. `merge` takes rows that are all at hand, and its result does not depend on their order
 * in any bit. Rows that stream by are added to sums of `size` doubles, which start as zeros. Those give the same result
 * to within rounding, as long as no more than four different labels meet.
 *
 * @example
 * const merger = new RowMerger(schema);
 * const sum = new Float64Array(merger.size);
 * for (let row = 0; row < count; row++) merger.add(sum, 0, rows, row * merger.sourceWords, areas[row]);
 * merger.finish(sum, 0, merged, 0);
 */
export class RowMerger {
  readonly size: number;
  readonly sourceWords: number;
  /** The length of a merged row. */
  readonly words: number;
  private readonly attributes: Merged[];
  private readonly sum: Float64Array;

  /** Reads rows of `source`, and makes rows of `kept`, which is all or some of its attributes. */
  constructor(source: Schema, kept: Schema = source) {
    const [read, written] = [new RowLayout(source), new RowLayout(kept)];
    let size = 0;
    this.attributes = kept.map((attribute, index) => {
      const rule = attribute.type === 'srgb' ? 'colour' : attribute.merge;
      const at = size;
      size += SUM_SIZES[rule];
      return {
        rule,
        type: attribute.type,
        from: read.offsets[read.indexOf(attribute)],
        to: written.offsets[index],
        at,
      };
    });
    this.size = size;
    this.sourceWords = read.words;
    this.words = written.words;
    this.sum = new Float64Array(size);
  }

  /** Adds the row that starts at `rows[row]` to the sum that starts at `sums[sum]`. */
  add(sums: Float64Array, sum: number, rows: Uint32Array, row: number, area: number): void {
    const { attributes } = this;
    for (let index = 0; index < attributes.length; index++) addValue(attributes[index], sums, sum, rows, row, area);
  }

  /** Adds the sum that starts at `others[other]` to the one that starts at `sums[sum]`. */
  addSum(sums: Float64Array, sum: number, others: Float64Array, other: number): void {
    for (const { rule, at } of this.attributes) {
      const to = sum + at,
        from = other + at;
      if (rule === 'colour') for (let i = 0; i < SUM_SIZES.colour; i++) sums[to + i] += others[from + i];
      else if (rule === 'mean') addToMean(sums, to, others[from + 1], others[from]);
      else
        for (let tally = from; tally < from + SUM_SIZES.majority && others[tally] > 0; tally += TALLY_SIZE)
          addToTally(sums, to, others[tally + 1], others[tally + 2], others[tally]);
    }
  }

  /** Writes a sum's result as the row that starts at `rows[row]`. */
  finish(sums: Float64Array, sum: number, rows: Uint32Array, row: number): void {
    for (const attribute of this.attributes) finishValue(attribute, sums, sum, rows, row);
  }

  /** Merges at least one row into the row that starts at `target[row]`. */
  merge(choice: RowChoice, target: Uint32Array, row: number): void {
    const { attributes, sourceWords } = this;
    const { rows, picks, from, to } = choice;
    for (let index = 0; index < attributes.length; index++) {
      const attribute = attributes[index];
      const first = picks[from] * sourceWords + attribute.from,
        last = wordsOf(attribute.type) - 1;
      let differing = 0;
      for (let pick = from + 1; pick < to; pick++) {
        const at = picks[pick] * sourceWords + attribute.from;
        differing |= (rows[at] ^ rows[first]) | (rows[at + last] ^ rows[first + last]);
      }
      if (differing !== 0) this.mergeUnequal(attribute, choice, target, row);
      else for (let word = 0; word <= last; word++) target[row + attribute.to + word] = rows[first + word];
    }
  }

  /** Sums in the order of value and area, which makes the rounding the same, and each label's tally exact. */
  private mergeUnequal(attribute: Merged, choice: RowChoice, target: Uint32Array, row: number): void {
    const { sum, sourceWords } = this;
    const { rows, picks, from, to, areaOf } = choice;
    const low = attribute.from,
      high = low + wordsOf(attribute.type) - 1;
    const terms: { row: number; area: number }[] = [];
    for (let pick = from; pick < to; pick++) terms.push({ row: picks[pick] * sourceWords, area: areaOf(picks[pick]) });
    terms.sort(
      (a, b) => rows[a.row + high] - rows[b.row + high] || rows[a.row + low] - rows[b.row + low] || a.area - b.area,
    );
    sum.fill(0);
    for (const term of terms) addValue(attribute, sum, 0, rows, term.row, term.area);
    finishValue(attribute, sum, 0, target, row);
  }
}

function addValue(
  attribute: Merged,
  sums: Float64Array,
  sum: number,
  rows: Uint32Array,
  row: number,
  area: number,
): void {
  const { rule, type } = attribute;
  const at = sum + attribute.at,
    from = row + attribute.from,
    weight = area > LEAST_AREA ? area : LEAST_AREA;
  if (rule === 'colour') {
    const colour = rows[from];
    sums[at] += weight;
    sums[at + 1] += weight * (colour & 255);
    sums[at + 2] += weight * ((colour >> 8) & 255);
    sums[at + 3] += weight * ((colour >> 16) & 255);
  } else if (rule === 'majority' && isInteger64(type)) {
    addToTally(sums, at, type === 'int64' ? rows[from + 1] | 0 : rows[from + 1], rows[from], weight);
  } else {
    const value = readValue(rows, from, type);
    if (Number.isNaN(value)) return;
    if (rule === 'mean') addToMean(sums, at, value, weight);
    else addToTally(sums, at, value, 0, weight);
  }
}

/** A running mean, unlike a sum and a division, leaves equal values exactly as they are. */
function addToMean(sums: Float64Array, at: number, value: number, area: number): void {
  if (area === 0) return;
  const before = sums[at],
    total = (sums[at] = before + area);
  if (value !== sums[at + 1]) sums[at + 1] = (before / total) * sums[at + 1] + (area / total) * value;
}

function addToTally(sums: Float64Array, at: number, value: number, low: number, area: number): void {
  let lightest = at;
  for (let tally = at; tally < at + SUM_SIZES.majority; tally += TALLY_SIZE) {
    if (sums[tally] > 0 && sums[tally + 1] === value && sums[tally + 2] === low) {
      sums[tally] += area;
      return;
    }
    if (sums[tally] < sums[lightest]) lightest = tally;
  }
  sums[lightest] = area;
  sums[lightest + 1] = value;
  sums[lightest + 2] = low;
}

function finishValue(attribute: Merged, sums: Float64Array, sum: number, rows: Uint32Array, row: number): void {
  const { rule, type } = attribute;
  const at = sum + attribute.at,
    to = row + attribute.to;
  if (rule === 'colour') {
    rows[to] = 0;
    for (let channel = 0; channel < 3; channel++)
      rows[to] |= Math.round(sums[at + 1 + channel] / sums[at] + TIE) << (8 * channel);
    return;
  }
  const best = rule === 'mean' ? at : heaviestTally(sums, at);
  if (rule === 'majority' && isInteger64(type)) {
    rows[to] = sums[best + 2];
    rows[to + 1] = sums[best + 1];
  } else {
    writeValue(rows, to, type, sums[best] > 0 ? sums[best + 1] : NaN);
  }
}

function heaviestTally(sums: Float64Array, at: number): number {
  const end = at + SUM_SIZES.majority;
  let most = 0,
    best = -1;
  for (let tally = at; tally < end; tally += TALLY_SIZE) most = Math.max(most, sums[tally]);
  for (let tally = at; tally < end; tally += TALLY_SIZE) {
    if (sums[tally] < (1 - TIE) * most) continue;
    if (best < 0 || (sums[tally + 1] - sums[best + 1] || sums[tally + 2] - sums[best + 2]) < 0) best = tally;
  }
  return best;
}
