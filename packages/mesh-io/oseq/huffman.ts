// Canonical Huffman codes over sparse alphabets.
import type { BitWriter } from './bits.js';
import { LENGTH_BITS, LENGTH_MASK } from './constants.js';

export interface Alphabet {
  /** Symbols are below 2 to this power. */
  symbolBits: number;
  /** The longest code. At least `symbolBits`, so that every symbol can have one. */
  longest: number;
}

/** Chooses and stores a code for these counts, and replaces each count by `code << 4 | length`. */
export function writeCode(counts: Int32Array, { symbolBits, longest }: Alphabet, target: BitWriter): void {
  const symbols: number[] = [];
  for (let symbol = 0; symbol < counts.length; symbol++) if (counts[symbol] > 0) symbols.push(symbol);
  target.write(Math.sign(symbols.length), 1);
  if (symbols.length === 0) return;
  const lengths = limitedCodeLengths(
    symbols.map((symbol) => counts[symbol]),
    longest,
  );
  target.write(symbols.length - 1, symbolBits);
  canonicalCodes(lengths).forEach((code, i) => {
    target.write(symbols[i], symbolBits);
    target.write(lengths[i], LENGTH_BITS);
    counts[symbols[i]] = (code << LENGTH_BITS) | lengths[i];
  });
}

/** The lengths of a Huffman code for these weights. They are flattened until no length is over `longest`. */
export function limitedCodeLengths(weights: number[], longest: number): number[] {
  const lengths = codeLengths(weights);
  if (Math.max(...lengths) <= longest) return lengths;
  return limitedCodeLengths(
    weights.map((weight) => (weight + 3) >> 2),
    longest,
  );
}

/** Huffman's algorithm with two queues: the sorted leaves, and the inner nodes as they are made. */
function codeLengths(weights: number[]): number[] {
  const leaves = weights.map((_, i) => i).sort((a, b) => weights[a] - weights[b]);
  const totals = [...weights];
  const parents = new Int32Array(2 * weights.length - 1);
  let leaf = 0;
  let inner = weights.length;
  const takeLightest = (): number => {
    const isLeaf = leaf < leaves.length && (inner === totals.length || totals[leaves[leaf]] <= totals[inner]);
    const node = isLeaf ? leaves[leaf++] : inner++;
    parents[node] = totals.length;
    return totals[node];
  };
  while (totals.length < parents.length) totals.push(takeLightest() + takeLightest());
  const depths = new Int32Array(parents.length);
  for (let node = parents.length - 2; node >= 0; node--) depths[node] = depths[parents[node]] + 1;
  return weights.map((_, i) => depths[i]);
}

/** The codes of RFC 1951, section 3.2.2, reversed so that their first bit is the lowest. */
function canonicalCodes(lengths: number[]): number[] {
  const next = new Int32Array(LENGTH_MASK + 2);
  for (const length of lengths) next[length + 1] += 2;
  for (let length = 2; length < next.length; length++) next[length] += 2 * next[length - 1];
  return lengths.map((length) => {
    const code = next[length]++;
    let reversed = 0;
    for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
    return reversed;
  });
}
