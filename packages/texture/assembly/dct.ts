// The 8 × 8 discrete cosine transform of Arai, Agui and Nakajima, on four columns at a time.
// A block is 64 floats, row by row. The result is transposed, and each coefficient is too large by a known factor.
import { scaled } from './brick.js';

const ROW = 32;

function transformColumns(at: usize): void {
  const sum0 = f32x4.add(v128.load(at), v128.load(at, 7 * ROW));
  const sum1 = f32x4.add(v128.load(at, ROW), v128.load(at, 6 * ROW));
  const sum2 = f32x4.add(v128.load(at, 2 * ROW), v128.load(at, 5 * ROW));
  const sum3 = f32x4.add(v128.load(at, 3 * ROW), v128.load(at, 4 * ROW));
  const difference0 = f32x4.sub(v128.load(at), v128.load(at, 7 * ROW));
  const difference1 = f32x4.sub(v128.load(at, ROW), v128.load(at, 6 * ROW));
  const difference2 = f32x4.sub(v128.load(at, 2 * ROW), v128.load(at, 5 * ROW));
  const difference3 = f32x4.sub(v128.load(at, 3 * ROW), v128.load(at, 4 * ROW));

  const outer = f32x4.add(sum0, sum3);
  const inner = f32x4.add(sum1, sum2);
  const outerStep = f32x4.sub(sum0, sum3);
  const evenTurn = scaled(f32x4.add(f32x4.sub(sum1, sum2), outerStep), 0.707106781); // cos(π/4)
  v128.store(at, f32x4.add(outer, inner));
  v128.store(at, f32x4.sub(outer, inner), 4 * ROW);
  v128.store(at, f32x4.add(outerStep, evenTurn), 2 * ROW);
  v128.store(at, f32x4.sub(outerStep, evenTurn), 6 * ROW);

  const low = f32x4.add(difference3, difference2);
  const high = f32x4.add(difference1, difference0);
  const shared = scaled(f32x4.sub(low, high), 0.382683433); // cos(3π/8)
  const lowTurn = f32x4.add(scaled(low, 0.5411961), shared); // cos(π/8) − cos(3π/8)
  const highTurn = f32x4.add(scaled(high, 1.306562965), shared); // cos(π/8) + cos(3π/8)
  const oddTurn = scaled(f32x4.add(difference2, difference1), 0.707106781);
  const plus = f32x4.add(difference0, oddTurn);
  const minus = f32x4.sub(difference0, oddTurn);
  v128.store(at, f32x4.add(plus, highTurn), ROW);
  v128.store(at, f32x4.sub(minus, lowTurn), 3 * ROW);
  v128.store(at, f32x4.add(minus, lowTurn), 5 * ROW);
  v128.store(at, f32x4.sub(plus, highTurn), 7 * ROW);
}

function transposeQuarter(from: usize, to: usize): void {
  const upperLeft = f32x4.shuffle(v128.load(from), v128.load(from, ROW), 0, 4, 1, 5);
  const upperRight = f32x4.shuffle(v128.load(from), v128.load(from, ROW), 2, 6, 3, 7);
  const lowerLeft = f32x4.shuffle(v128.load(from, 2 * ROW), v128.load(from, 3 * ROW), 0, 4, 1, 5);
  const lowerRight = f32x4.shuffle(v128.load(from, 2 * ROW), v128.load(from, 3 * ROW), 2, 6, 3, 7);
  v128.store(to, f32x4.shuffle(upperLeft, lowerLeft, 0, 1, 4, 5));
  v128.store(to, f32x4.shuffle(upperLeft, lowerLeft, 2, 3, 6, 7), ROW);
  v128.store(to, f32x4.shuffle(upperRight, lowerRight, 0, 1, 4, 5), 2 * ROW);
  v128.store(to, f32x4.shuffle(upperRight, lowerRight, 2, 3, 6, 7), 3 * ROW);
}

/** `block` is spoilt. The coefficient of the frequencies `u` across and `v` down goes to `result[8u + v]`. */
export function transformBlock(block: usize, result: usize): void {
  transformColumns(block);
  transformColumns(block + 16);
  transposeQuarter(block, result);
  transposeQuarter(block + 16, result + 4 * ROW);
  transposeQuarter(block + 4 * ROW, result + 16);
  transposeQuarter(block + 4 * ROW + 16, result + 4 * ROW + 16);
  transformColumns(result);
  transformColumns(result + 16);
}
