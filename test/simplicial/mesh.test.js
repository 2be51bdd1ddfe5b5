import assert from 'node:assert/strict';
import { delaunay2d, delaunay3d, TetrahedronMesh, TriangleMesh } from 'octolod/simplicial';
import { HEAP } from '../../dist/packages/simplicial/memory.js';
import { LabelRecords } from '../../dist/packages/simplicial/store/records.js';
import { seeded, shuffled } from '../support/random.js';
import { borderOf, flipped, orientedKey, rows, simplicesOf, turnsOf, unorientedKey } from './checks.js';

const permutations = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((first) => permutations(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));

/** The interface, done the plain way. */
class PlainMesh {
  simplices = new Map();
  data = new Map();

  completions(prefix) {
    return [...this.simplices.values()]
      .filter((simplex) => prefix.every((label) => simplex.includes(label)))
      .flatMap((simplex) => {
        const rest = simplex.filter((label) => !prefix.includes(label));
        return permutations(rest)
          .map((order) => [...prefix, ...order])
          .filter((order) => this.simplices.has(orientedKey(order)));
      });
  }

  contains(face) {
    return [...this.simplices.values()].some((simplex) => face.every((label) => simplex.includes(label)));
  }

  add(simplex) {
    if (this.contains(simplex) || turnsOf(simplex).some((turn) => this.completions(turn.slice(0, -1)).length > 0))
      return false;
    this.simplices.set(orientedKey(simplex), simplex);
    return true;
  }

  delete(simplex) {
    const found = this.simplices.delete(orientedKey(simplex));
    for (const key of this.data.keys()) if (found && !this.contains(key.split(',').map(Number))) this.data.delete(key);
    return found;
  }
}

const keysOf = (simplices) => simplices.map(orientedKey).sort();
const boundaryOf = (simplices) => borderOf(simplices).map((side) => (side.length === 3 ? flipped(side) : side));

function assertSame(mesh, plain, corners) {
  const simplices = [...plain.simplices.values()];
  assert.equal(mesh.size, simplices.length);
  assert.deepEqual(keysOf(simplicesOf(mesh)), keysOf(simplices));
  assert.deepEqual(keysOf(rows(mesh.boundary(), corners - 1)), keysOf(boundaryOf(simplices)));
}

function runRandomOperations(mesh, plain, { labels, corners, steps, random }) {
  const pick = (count) => shuffled(labels, random).slice(0, count);
  const existing = () => [...plain.simplices.values()][random.below(plain.simplices.size)] ?? pick(corners);
  const deleted = [];
  for (let step = 0; step < steps; step++) {
    const choice = random();
    const face = shuffled(random() < 0.7 ? existing() : pick(corners), random).slice(0, 1 + random.below(corners));
    if (choice < 0.4) {
      const simplex = (random() < 0.5 && deleted.pop()) || pick(corners);
      if (plain.add(simplex)) mesh.add(simplex);
      else assert.throws(() => mesh.add(simplex), /cannot add/);
    } else if (choice < 0.6) {
      const simplex = shuffled(existing(), random);
      deleted.push(simplex);
      assert.equal(mesh.delete(simplex), plain.delete(simplex));
    } else if (choice < 0.7 && plain.contains(face)) {
      const value = [null, 0, random.below(9), 2 ** 30 - 2][random.below(4)];
      mesh.addData(face, value);
      plain.data.set(unorientedKey(face), value);
    } else {
      const [found, allowed] = [mesh.findUp(face), plain.completions(face)];
      assert.ok(
        found ? allowed.some((order) => order.join() === found.join()) : allowed.length === 0,
        `findUp(${face}) gave ${found}`,
      );
      assert.equal(mesh.findData(face), plain.data.get(unorientedKey(face)) ?? null);
    }
    if (step % 500 === 0 && mesh.vertices < 1000) assertSame(mesh, plain, corners);
  }
  assertSame(mesh, plain, corners);
}

for (const [Mesh, corners, delaunay] of [
  [TriangleMesh, 3, delaunay2d],
  [TetrahedronMesh, 4, delaunay3d],
]) {
  describe(Mesh.name, () => {
    // Labels 8,192 apart share a cache slot, so those meshes live in their coded form.
    for (const [count, spacing] of [
      [6, 1],
      [9, 1],
      [14, 1],
      [12, 8192],
      [24, 4097],
    ]) {
      it(`agrees with a plain mesh under random operations on ${count} vertices, ${spacing} apart`, () => {
        const labels = Array.from({ length: count }, (_, i) => i * spacing);
        runRandomOperations(new Mesh(count * spacing), new PlainMesh(), {
          labels,
          corners,
          steps: 2000,
          random: seeded(count),
        });
      });
    }

    it('can be edited after Delaunay has built it', () => {
      const random = seeded(5);
      const { mesh } = delaunay(Array.from({ length: 30 * (corners - 1) }, random));
      const plain = new PlainMesh();
      for (const simplex of simplicesOf(mesh)) assert.ok(plain.add(simplex));
      runRandomOperations(mesh, plain, {
        labels: Array.from({ length: 30 }, (_, i) => i),
        corners,
        steps: 1500,
        random,
      });
    });

    it('holds a large mesh with shuffled labels, and empties again', () => {
      const random = seeded(6);
      const count = corners === 3 ? 6000 : 1500;
      const label = shuffled(
        Array.from({ length: count }, (_, i) => 7 * i),
        random,
      );
      const simplices = simplicesOf(delaunay(Array.from({ length: count * (corners - 1) }, random)).mesh).map(
        (simplex) => simplex.map((old) => label[old]),
      );
      const mesh = new Mesh(7 * count);
      for (const simplex of shuffled(simplices, random)) mesh.add(simplex);
      assert.deepEqual(keysOf(simplicesOf(mesh)), keysOf(simplices));
      for (const simplex of simplices) assert.ok(mesh.delete(simplex));
      assert.deepEqual([mesh.size, simplicesOf(mesh)], [0, []]);
    });

    it('names what is wrong with an argument', () => {
      const mesh = new Mesh(5);
      const simplex = [0, 1, 2, 3].slice(0, corners);
      assert.throws(() => new Mesh(-1), /number of vertices/);
      assert.throws(() => mesh.add([0, 1]), /expected \d vertices, but got 2/);
      assert.throws(() => mesh.add([5, ...simplex.slice(1)]), /5 is not one of the mesh's 5 vertex labels/);
      assert.throws(() => mesh.findUp([1, 1]), /has the vertex 1 twice/);
      assert.throws(() => mesh.addData(simplex, 1), /has no simplex/);
      mesh.add(simplex);
      assert.throws(() => mesh.addData(simplex, 0.5), /whole number/);
    });
  });
}

describe('TriangleMesh, as a pseudomanifold', () => {
  it('holds two closed surfaces that touch at a vertex', () => {
    const faces = [
      [0, 1, 2, 3],
      [0, 4, 5, 6],
    ]
      .flatMap(turnsOf)
      .map((turn) => turn.slice(0, 3));
    const mesh = new TriangleMesh(7);
    for (const face of faces) mesh.add(face);
    assert.deepEqual(keysOf(simplicesOf(mesh)), keysOf(faces));
    assert.equal(mesh.boundary().length, 0);
  });
});

describe('coded records', () => {
  it('keep lists of any length and difference while the pool and the cache grow', () => {
    const random = seeded(7);
    const records = new LabelRecords(
      300,
      { headBytes: 3, blockBytes: 4, blocksPerLabel: 0, grouped: false, cacheSlots: 4, usualRoom: 3 },
      HEAP,
    );
    const expected = Array.from({ length: 300 }, () => []);
    const entry = () => (random() < 0.1 ? -1 : 300 + random.below(2 ** random.below(31) * 0.999));
    for (let step = 0; step < 6000; step++) {
      const label = random.below(300),
        list = expected[label];
      assert.deepEqual(records.list(label), list);
      const offset = random.below(list.length + 1),
        count = random.below(list.length - offset + 1);
      const added = Array.from({ length: random.below(step % 200 ? 8 : 900) }, entry);
      records.splice(label, offset, count, added);
      list.splice(offset, count, ...added);
    }
  });
});
