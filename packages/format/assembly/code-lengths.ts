import { Ints } from '../../geometry/index.js';
import { LONGEST_CODE, MAX_TOKENS } from './huffman.js';

const TOKEN_BITS = 9;

/** Count above token, in rising order. */
const leaves = new Ints(MAX_TOKENS);
const weights = new Ints(2 * MAX_TOKENS);
const parents = new Ints(2 * MAX_TOKENS);

/** Sets Huffman code lengths for `tokens` counts, of which at least two are not zero. */
export function chooseLengths(counts: Ints, tokens: i32, lengths: Ints): void {
  let used = 0,
    total = 0;
  // Later tokens are mostly rarer, so going backwards leaves the insertion little to do.
  for (let token = tokens - 1; token >= 0; token--) {
    lengths[token] = 0;
    if (counts[token] === 0) continue;
    total += counts[token];
    const leaf = (counts[token] << TOKEN_BITS) | token;
    let at = used++;
    for (; at > 0 && leaves[at - 1] > leaf; at--) leaves[at] = leaves[at - 1];
    leaves[at] = leaf;
  }
  // Raising the rarest weights flattens the tree until it is shallow enough.
  let least = (total >> LONGEST_CODE) + 1;
  while (!fitTree(used, least, lengths)) least *= 2;
}

function fitTree(used: i32, least: i32, lengths: Ints): bool {
  for (let leaf = 0; leaf < used; leaf++) weights[leaf] = max(least, leaves[leaf] >>> TOKEN_BITS);
  const root = 2 * used - 2;
  for (let node = used, leaf = 0, inner = used; node <= root; node++) {
    weights[node] = 0;
    for (let side = 0; side < 2; side++) {
      const lightest = leaf < used && (inner === node || weights[leaf] <= weights[inner]) ? leaf++ : inner++;
      weights[node] += weights[lightest];
      parents[lightest] = node;
    }
  }
  const depths = weights;
  depths[root] = 0;
  for (let node = root - 1; node >= 0; node--) depths[node] = depths[parents[node]] + 1;
  for (let leaf = 0; leaf < used; leaf++) {
    if (depths[leaf] > LONGEST_CODE) return false;
    lengths[leaves[leaf] & ((1 << TOKEN_BITS) - 1)] = depths[leaf];
  }
  return true;
}
