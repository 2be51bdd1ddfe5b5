// A link lists the vertices around a vertex (2D) or an edge (3D), as a cyclic run of entries.
// Two neighbouring entries make an arc, which stands for one simplex, unless either is GAP.
//
//   one cycle    a b c
//   one path     a b c GAP
//   several      a b c a GAP d e GAP     a cycle among others repeats its first vertex
import { GAP } from '../store/nibble-code.js';
import { shiftEntries } from '../store/records.js';

/**
 * The entry next to `vertex` in the link `entries[from..to)`, or GAP if the link does not have it.
 * `backward` is a mask: 0 for the entry after, and -1 for the one before.
 */
export function neighbour(entries: Int32Array, from: number, to: number, vertex: number, backward: number): number {
  const step = backward | 1;
  const first = from + ((to - 1 - from) & backward);
  const stop = first + Math.imul(step, to - from);
  for (let at = first; at !== stop;) {
    const entry = entries[at];
    at += step;
    // entries[at === stop ? first : at], without a branch.
    if (entry === vertex) return entries[at + ((first - stop) & (0 - +(at === stop)))];
  }
  return GAP;
}

/** The part of a link that a new vertex replaces: whatever lies after `first` and before `last`. */
export interface LinkCut {
  first: number;
  last: number;
  vertex: number;
}

/**
 * Makes a cut in the link from `from` up to `to`, in a record that ends at `end` and has room for
 * one more entry. Returns the change in length.
 */
export function cutLink(
  entries: Int32Array,
  from: number,
  to: number,
  end: number,
  { first, last, vertex }: LinkCut,
): number {
  let before = from;
  if (first === GAP) {
    // Of several gaps, the one that is meant comes just before `last`.
    while (entries[before] !== last) before++;
    while (entries[before] !== GAP) before = (before > from ? before : to) - 1;
  } else {
    while (entries[before] !== first) before++;
  }
  let after = before + 1;
  while (after < to && entries[after] !== last) after++;
  if (after === to) {
    let kept = from;
    while (entries[kept] !== last) kept++;
    shiftEntries(entries, kept, before + 1, from - kept);
    before += from - kept;
  }
  const change = before + 2 - after;
  shiftEntries(entries, after, end, change);
  entries[before + 1] = vertex;
  return change;
}

/** A link's paths, and its cycles with their first vertex repeated. */
function chainsOf(link: readonly number[]): number[][] {
  if (link.length === 0) return [];
  const lastGap = link.lastIndexOf(GAP);
  if (lastGap < 0) return [[...link, link[0]]];
  const chains: number[][] = [[]];
  for (let step = 1; step < link.length; step++) {
    const entry = link[(lastGap + step) % link.length];
    if (entry === GAP) chains.push([]);
    else chains[chains.length - 1].push(entry);
  }
  return chains;
}

const isCycle = (chain: readonly number[]): boolean => chain[0] === chain[chain.length - 1];

function linkOf(chains: readonly number[][]): number[] {
  if (chains.length === 1 && isCycle(chains[0])) return chains[0].slice(1);
  const link: number[] = [];
  for (const chain of chains) {
    for (const vertex of chain) link.push(vertex);
    link.push(GAP);
  }
  return link;
}

/** Adds an arc to a link in which nothing follows `tail` and nothing precedes `head`. */
export function withArc(link: readonly number[], tail: number, head: number): number[] {
  const chains = chainsOf(link);
  const ending = chains.find((chain) => chain[chain.length - 1] === tail) ?? [tail];
  const starting = chains.find((chain) => chain[0] === head) ?? [head];
  const others = chains.filter((chain) => chain !== ending && chain !== starting);
  others.push(ending.concat(ending === starting ? [head] : starting));
  return linkOf(others);
}

/** Removes the arc that leaves `tail`. */
export function withoutArc(link: readonly number[], tail: number): number[] {
  const chains: number[][] = [];
  for (const chain of chainsOf(link)) {
    const cut = chain.indexOf(tail) + 1;
    if (cut === 0) chains.push(chain);
    else if (isCycle(chain)) chains.push(chain.slice(cut).concat(chain.slice(1, cut)));
    else chains.push(chain.slice(0, cut), chain.slice(cut));
  }
  return linkOf(chains.filter((chain) => chain.length > 1));
}
