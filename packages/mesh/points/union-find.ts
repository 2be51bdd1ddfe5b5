// Disjoint sets in an array of parents. A set's root is its least member, and is its own parent.
import type { Arena } from '../../disk/index.js';

/** The numbers below `count` in order, which is also a set for each. */
export function countUp(count: number, arena: Arena): Int32Array {
  const numbers = arena.int32(count);
  for (let number = 0; number < count; number++) numbers[number] = number;
  return numbers;
}

export function findRoot(parents: Int32Array, member: number): number {
  while (parents[member] !== member) {
    parents[member] = parents[parents[member]];
    member = parents[member];
  }
  return member;
}

export function unite(parents: Int32Array, first: number, second: number): void {
  const a = findRoot(parents, first),
    b = findRoot(parents, second);
  if (a < b) parents[b] = a;
  else parents[a] = b;
}
