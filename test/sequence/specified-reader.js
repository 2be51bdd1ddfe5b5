// A slow reader of .oseq that follows docs/oseq-format.md step by step, and shares no code with the product.
import assert from 'node:assert/strict';
import { crc32 } from 'node:zlib';

function bitsOf(bytes) {
  let position = 0;
  return (count) => {
    let value = 0;
    for (let bit = 0; bit < count; bit++, position++)
      value += ((bytes[position >> 3] >> (position & 7)) & 1) * 2 ** bit;
    return value;
  };
}

function readTable(coded, symbolBits) {
  const codes = new Map();
  if (!coded(1)) return codes;
  const entries = Array.from({ length: coded(symbolBits) + 1 }, () => ({
    symbol: coded(symbolBits),
    length: coded(4),
  }));
  for (let length = 0, code = 0; length < 16; length++, code *= 2) {
    for (const entry of entries) if (entry.length === length) codes.set(2 ** length + code++, entry.symbol);
  }
  return codes;
}

function readBlock(bytes, { step, colours, faceColours }, mesh) {
  const codedEnd = 52 + bytes.readUInt32LE(4),
    coding = bytes.readUInt32LE(24);
  const coded = bitsOf(bytes.subarray(52, codedEnd)),
    raw = bitsOf(bytes.subarray(codedEnd));
  const tables = Array.from({ length: 108 }, (_, table) => readTable(coded, table < 4 ? 13 : 6));
  const symbol = (table) => {
    let code = 1;
    while (!tables[table].has(code)) assert.ok((code = 2 * code + coded(1)) < 2 ** 14);
    return tables[table].get(code);
  };
  const number = (table, length = symbol(table)) => (length === 0 ? 0 : 2 ** (length - 1) + raw(length - 1));
  const signed = (value) => (value % 2 === 0 ? value / 2 : -(value + 1) / 2);

  const vertices = [],
    usual = Array(1 + (coding === 2) + colours).fill(0);
  let nextIndex = bytes.readUInt32LE(16),
    earlierIndex = 0;
  const readVertex = (index, [p, q, r]) => {
    const words = usual.flatMap((_, group) =>
      [0, 1, 2].map((axis) => {
        const table = 9 + 33 * group + usual[group],
          length = symbol(table),
          word = 3 * group + axis;
        usual[group] = Math.floor((usual[group] + length) / 2);
        return ((p ? p.words[word] + q.words[word] - r.words[word] : 0) + signed(number(table, length))) | 0;
      }),
    );
    const vertex = { index, words };
    vertices.push(Object.assign(vertex, { after: vertex, before: vertex, opposite: vertex }));
    return vertex;
  };
  const stated = (p, q = p, r = p) => {
    const k = number(5);
    if (k >= 4) return vertices.at(3 - k);
    return readVertex(k & 1 ? (earlierIndex = (earlierIndex + signed(number(6))) >>> 0) : nextIndex++, [p, q, r]);
  };
  for (let left = bytes.readUInt16LE(20), third = 0, a, b, c; left > 0; left--) {
    const move = symbol(third),
      gate = move & 3;
    third = (move >> 2) & 3;
    if (gate === 3) {
      c = stated((b = stated((a = stated(vertices.at(-1))))));
    } else {
      b = gate === 0 ? b : gate === 1 ? c : vertices.at(-1 - number(4));
      a = b.after;
      c = [
        () => readVertex(nextIndex++, [a, b, b.opposite]),
        () => b.before,
        () => a.after,
        () => stated(a, b, b.opposite),
      ][third]();
    }
    [
      [a, b, c],
      [b, c, a],
      [c, a, b],
    ].forEach(([p, q, r], side) => {
      if (((move >> (4 + 2 * side)) & 3) === 0) [p.after, q.before, p.opposite] = [q, p, r];
    });
    mesh.faces.push([a.index, b.index, c.index]);
  }

  const cell = Buffer.alloc(8);
  for (const { index, words } of vertices) {
    mesh.points[index] = [0, 1, 2].map((axis) => {
      if (coding === 0) return (bytes.readDoubleLE(28 + 8 * axis) + words[axis]) * step;
      cell.writeInt32BE(words[axis] < 0 ? words[axis] ^ 0x7fffffff : words[axis]);
      cell.writeInt32BE(words[axis] < 0 ? ~words[axis + 3] : (words[axis + 3] ?? 0), 4);
      return coding === 1 ? cell.readFloatBE() : cell.readDoubleBE();
    });
    const [green, red, blue] = colours ? words.slice(-3) : [0, 0, 0];
    mesh.colours[index] = [(red + green) & 255, green & 255, (blue + green) & 255];
  }
  for (let local = -1, gap; coding === 0 && (gap = number(8)) > 0;) {
    const point = mesh.points[vertices[(local += gap)].index],
      level = number(8);
    for (const axis of [0, 1, 2]) point[axis] += (signed(number(8)) / 2 ** level) * step;
  }
  for (let colour = [0, 0, 0]; mesh.faceColours.length < mesh.faces.length;) {
    const [g, r, b] = faceColours ? [0, 1, 2].map(() => signed(number(7))) : [0, 0, 0];
    mesh.faceColours.push((colour = [(colour[0] + g + r) & 255, (colour[1] + g) & 255, (colour[2] + g + b) & 255]));
  }
}

export function blocksOf(bytes) {
  const blocks = [];
  for (let at = 100; at < bytes.length; at += blocks.at(-1).length)
    blocks.push(bytes.subarray(at, at + 52 + bytes.readUInt32LE(at + 4) + bytes.readUInt32LE(at + 8)));
  return blocks;
}

export function readAsSpecified(bytes) {
  assert.equal(bytes.toString('hex', 0, 10), '894f5345510d0a1a0100');
  assert.equal(bytes.readUInt32LE(96), crc32(bytes.subarray(0, 96)));
  const header = { colours: bytes[10] & 1, faceColours: bytes[10] & 2, step: bytes.readDoubleLE(40) };
  const mesh = { points: [], faces: [], colours: [], faceColours: [] };
  for (const block of blocksOf(bytes)) {
    assert.equal(block.readUInt32LE(0), crc32(block.subarray(4)));
    readBlock(block, header, mesh);
  }
  assert.deepEqual(
    [mesh.faces.length, mesh.points.length],
    [Number(bytes.readBigUInt64LE(24)), bytes.readUInt32LE(32)],
  );
  return mesh;
}
