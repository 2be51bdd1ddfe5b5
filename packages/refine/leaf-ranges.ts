/** The index of the first of `count` rising values that is above `value`, or `count`. */
function firstAbove(values: ArrayLike<number>, count: number, value: number): number {
  let low = 0;
  for (let high = count; low < high;) {
    const middle = (low + high) >> 1;
    if (values[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Ranges of leaves, in order and apart. */
export class LeafRanges {
  private starts: number[] = [];
  private ends: number[] = [];

  get isEmpty(): boolean {
    return this.starts.length === 0;
  }

  /** It must not start before the end of the last. */
  add(firstLeaf: number, endLeaf: number): void {
    const { starts, ends } = this;
    if (ends[ends.length - 1] === firstLeaf) {
      ends[ends.length - 1] = endLeaf;
    } else {
      starts.push(firstLeaf);
      ends.push(endLeaf);
    }
  }

  /** Whether a range that starts at this leaf may be added. */
  admits(firstLeaf: number): boolean {
    return this.isEmpty || this.ends[this.ends.length - 1] <= firstLeaf;
  }

  overlaps(firstLeaf: number, endLeaf: number): boolean {
    return this.starts[firstAbove(this.ends, this.ends.length, firstLeaf)] < endLeaf;
  }

  /** Whether any of some rising leaves is in a range. The two lists leapfrog, so runs of either are skipped. */
  holdsAny(leaves: Float64Array): boolean {
    for (let at = 0; at < leaves.length;) {
      const range = firstAbove(this.ends, this.ends.length, leaves[at]);
      if (range === this.ends.length) return false;
      if (this.starts[range] <= leaves[at]) return true;
      at = firstAbove(leaves, leaves.length, this.starts[range] - 1);
    }
    return false;
  }

  clear(): void {
    this.starts = [];
    this.ends = [];
  }
}
