/** Points as x, y, z triples, each with a number that moves with it. */
export interface NumberedPoints {
  points: Float64Array;
  numbers: Int32Array;
}

/** The points `from` up to but excluding `to`. */
export interface Span {
  from: number;
  to: number;
}

/** Rearranges a span so that nothing before `nth` is greater along `axis`, and nothing after it is less. */
export function selectNth({ points, numbers }: NumberedPoints, { from, to }: Span, nth: number, axis: number): void {
  for (let left = from, right = to - 1; left < right;) {
    // A scrambled pivot, because meshes come in orders that defeat any fixed one.
    const scrambled = Math.imul(left + 31 * right, 0x9e3779b1) >>> 8;
    const pivot = points[3 * (left + (scrambled % (right - left + 1))) + axis];
    let i = left;
    let j = right;
    while (i <= j) {
      while (points[3 * i + axis] < pivot) i++;
      while (points[3 * j + axis] > pivot) j--;
      if (i > j) break;
      const x = points[3 * i],
        y = points[3 * i + 1],
        z = points[3 * i + 2],
        number = numbers[i];
      points[3 * i] = points[3 * j];
      points[3 * i + 1] = points[3 * j + 1];
      points[3 * i + 2] = points[3 * j + 2];
      numbers[i++] = numbers[j];
      points[3 * j] = x;
      points[3 * j + 1] = y;
      points[3 * j + 2] = z;
      numbers[j--] = number;
    }
    if (nth <= j) right = j;
    else if (nth >= i) left = i;
    else return;
  }
}
