import assert from 'node:assert/strict';
import {
  addMovedQuadric,
  addPlane,
  commonLevel,
  FIRST_AXIS,
  octcodeHigh,
  octcodeLow,
  placeInCell,
  PRINCIPAL_SIZE,
  principalAxes,
  QUADRIC_SIZE,
  quadricError,
  SECOND_AXIS,
  SECOND_SHARE,
  THIRD_SHARE,
} from '../../dist/packages/geometry/index.js';
import { seeded } from '../support/random.js';
import { cross, distance, dot, minus, unit } from '../support/vectors.js';

const randomPoint = (random, size = 1) => [0, 1, 2].map(() => size * (2 * random() - 1));
const randomPlanes = (random, count, reach) =>
  Array.from({ length: count }, () => ({
    plane: [...unit(randomPoint(random)), reach * (2 * random() - 1)],
    weight: 0.2 + random(),
  }));
const squaredDistances = (planes, point) =>
  planes.reduce((sum, { plane, weight }) => sum + weight * (dot(plane, point) + plane[3]) ** 2, 0);
const near = (actual, expected, tolerance) =>
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);

function quadricOf(planes) {
  const quadric = new Float64Array(QUADRIC_SIZE);
  for (const { plane, weight } of planes) addPlane(quadric, 0, plane, weight);
  return quadric;
}

function placed(planes, half) {
  const point = new Float64Array(3);
  placeInCell(quadricOf(planes), 0, half, point);
  return [...point];
}

describe('quadrics', () => {
  it('sum weighted squared distances, also about another origin', () => {
    for (let seed = 0; seed < 50; seed++) {
      const random = seeded(seed),
        planes = randomPlanes(random, 5, 2),
        point = randomPoint(random, 3),
        origin = randomPoint(random, 3);
      const moved = new Float64Array(QUADRIC_SIZE);
      addMovedQuadric(moved, 0, quadricOf(planes), 0, origin);
      near(quadricError(quadricOf(planes), 0, ...point), squaredDistances(planes, point), 1e-10);
      near(quadricError(moved, 0, ...minus(point, origin)), squaredDistances(planes, point), 1e-10);
    }
  });

  it('place a vertex in its cell, as well as any point of a fine grid', () => {
    const steps = Array.from({ length: 21 }, (_, step) => step / 10 - 1);
    for (let seed = 0; seed < 120; seed++) {
      const planes = randomPlanes(seeded(seed), 1 + (seed % 6), seed % 2 ? 0.5 : 4),
        point = placed(planes, 1);
      const best = Math.min(
        ...steps.flatMap((x) => steps.flatMap((y) => steps.map((z) => squaredDistances(planes, [x, y, z])))),
      );
      assert.ok(
        point.every((value) => Math.abs(value) <= 1),
        `seed ${seed}: ${point}`,
      );
      // The pull to the centre may cost this much.
      assert.ok(
        squaredDistances(planes, point) <= best + 3e-3 * planes.reduce((sum, { weight }) => sum + weight, 0),
        `seed ${seed}`,
      );
    }
  });

  it('choose the point nearest the centre on a plane, on a crease, and with no planes', () => {
    const slope = { plane: [0.6, 0, 0.8, -0.5], weight: 1 },
      wall = { plane: [0, 1, 0, 0.25], weight: 3 };
    near(distance(placed([slope], 1), [0.3, 0, 0.4]), 0, 1e-4);
    near(distance(placed([slope, wall], 1), [0.3, -0.25, 0.4]), 0, 1e-4);
    assert.deepEqual(placed([], 1), [0, 0, 0]);
  });

  it('give back the axes and the weights that they were made of', () => {
    for (let seed = 0; seed < 100; seed++) {
      const random = seeded(seed),
        first = unit(randomPoint(random)),
        second = unit(cross(first, randomPoint(random)));
      const shares = seed % 2 ? [0.6, 0.3, 0.1] : [0.97, 0.02, 0.01];
      const axes = new Float64Array(PRINCIPAL_SIZE);
      principalAxes(
        quadricOf(
          [first, second, cross(first, second)].map((axis, i) => ({ plane: [...axis, 1], weight: 7 * shares[i] })),
        ),
        0,
        axes,
      );
      near(Math.abs(dot(axes.subarray(FIRST_AXIS), first)), 1, 1e-6);
      near(axes[SECOND_SHARE] + axes[THIRD_SHARE], 1 - shares[0], 1e-4);
      if (seed % 2) near(Math.abs(dot(axes.subarray(SECOND_AXIS), second)), 1, 1e-6);
      if (seed % 2) near(axes[THIRD_SHARE], shares[2], 1e-6);
    }
  });
});

describe('octcodes', () => {
  const interleaved = (cell) =>
    Array.from({ length: 63 }, (_, bit) => (cell[bit % 3] >> Math.floor(bit / 3)) & 1)
      .reverse()
      .join('');

  it('interleave all 21 levels, and tell where two cells part', () => {
    const random = seeded(1);
    for (let round = 0; round < 300; round++) {
      const a = [0, 1, 2].map(() => random.below(2 ** 21)),
        b = a.map((value) => value ^ random.below(2 ** (round % 22)));
      assert.equal((BigInt(octcodeHigh(...a)) << 32n) | BigInt(octcodeLow(...a) >>> 0), BigInt(`0b${interleaved(a)}`));
      const shared = [...interleaved(a)].findIndex((bit, at) => bit !== interleaved(b)[at]);
      assert.equal(
        commonLevel((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2])),
        shared < 0 ? 21 : Math.floor(shared / 3),
      );
    }
  });
});
