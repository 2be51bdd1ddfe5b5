// Writes points in the formats of scanners, sharing no code with the readers. A point is `[x, y, z, red, green, blue]`.
import CRC32C from 'crc-32/crc32c.js';

/** Millimetres from an offset. Version 1.4 for formats from 6. */
export function las(points, { format = 2, epsg, offset = [500_000, 4_000_000, 0] } = {}) {
  const [headerBytes, stride, colourAt] = format >= 6 ? [375, 36, 30] : [227, 26, 20];
  const pointsAt = headerBytes + 54 + 16;
  const bytes = Buffer.alloc(pointsAt + stride * points.length);
  bytes.write('LASF');
  bytes.set([1, format >= 6 ? 4 : 2], 24);
  bytes.writeUInt32LE(1, bytes.writeUInt32LE(pointsAt, bytes.writeUInt16LE(headerBytes, 94)));
  bytes.writeUInt16LE(stride, bytes.writeUInt8(format, 104));
  bytes.writeUInt32LE(points.length, format >= 6 ? 247 : 107);
  const box = [0, 1, 2].flatMap((axis) =>
    [Math.max, Math.min].map((pick) => pick(...points.map((point) => point[axis]))),
  );
  [0.001, 0.001, 0.001, ...offset, ...box].forEach((value, at) => bytes.writeDoubleLE(value, 131 + 8 * at));
  bytes.write('LASF_Projection', headerBytes + 2);
  bytes.writeUInt16LE(16, bytes.writeUInt16LE(34735, headerBytes + 18));
  [1, 1, 0, 1, 3072, 0, 1, epsg ?? 0].forEach((value, at) => bytes.writeUInt16LE(value, headerBytes + 54 + 2 * at));
  points.forEach((point, index) => {
    for (let axis = 0, at = pointsAt + stride * index; axis < 3; axis++) {
      bytes.writeInt32LE(Math.round(1000 * (point[axis] - offset[axis])), at + 4 * axis);
      bytes.writeUInt16LE(point[3 + axis] ?? 0, at + colourAt + 2 * axis);
    }
  });
  return bytes;
}

/** One scan, with a missing return first. `matrix` has four rows, the last of which is the translation. */
export const ptx = (points, matrix) =>
  [
    [1],
    [points.length + 1],
    matrix[3],
    ...matrix.slice(0, 3),
    ...matrix.map((row, at) => [...row, Number(at === 3)]),
    [0, 0, 0, 0.5, 0, 0, 0],
  ]
    .concat(points.map(([x, y, z, ...colour]) => [x, y, z, 0.5, ...colour]))
    .map((row) => `${row.join(' ')}\r\n`)
    .join('');

/**
 * One scan. `columns` maps a property to `[least, most, scale, whole numbers]`. Each stream is cut across two
 * packets.
 */
export function e57(columns, extraXml = '') {
  const streams = Object.values(columns).map(([least, most, , values]) => {
    const bits = (most - least).toString(2).length;
    const packed = values.reduce((sum, value, at) => sum + (BigInt(value - least) << BigInt(at * bits)), 0n);
    return Buffer.from(packed.toString(16).padStart(2 * Math.ceil((values.length * bits) / 8), '0'), 'hex').reverse();
  });
  const packets = [streams.map((bytes) => bytes.subarray(0, 3)), streams.map((bytes) => bytes.subarray(3))].map(
    (pieces) => {
      const header = Uint16Array.of(1, 0, pieces.length, ...pieces.map(({ length }) => length));
      const packet = Buffer.concat([Buffer.from(header.buffer), ...pieces]);
      const padded = Buffer.concat([packet], 4 * Math.ceil(packet.length / 4));
      padded.writeUInt16LE(padded.length - 1, 2);
      return padded;
    },
  );
  const properties = Object.entries(columns).map(([name, [least, most, scale]]) =>
    scale === 1
      ? `<${name} type="Integer" minimum="${least}" maximum="${most}"/>`
      : `<${name} type="ScaledInteger" minimum="${least}" maximum="${most}" scale="${scale}"/>`,
  );
  const xml = Buffer.from(
    `<?xml version="1.0"?><e57Root type="Structure"><data3D type="Vector"><vectorChild type="Structure">${extraXml}` +
      `<points type="CompressedVector" fileOffset="48" recordCount="${Object.values(columns)[0][3].length}">` +
      `<prototype type="Structure">${properties.join('')}</prototype></points></vectorChild></data3D></e57Root>`,
  );
  const xmlAt = 80 + packets[0].length + packets[1].length;
  const words = [1, 0, xmlAt + 4 * Math.floor(xmlAt / 1020), xml.length, 1024, 1, xmlAt - 48, 80, 0];
  const data = Buffer.concat([
    Buffer.from('ASTM-E57'),
    Buffer.from(BigUint64Array.from(words, BigInt).buffer),
    ...packets,
    xml,
  ]);
  return paged(data);
}

export function paged(data) {
  const pages = Array.from({ length: Math.ceil(data.length / 1020) }, (_, index) => {
    const page = Buffer.concat([data.subarray(1020 * index, 1020 * (index + 1))], 1024);
    page.writeInt32BE(CRC32C.buf(page.subarray(0, 1020)), 1020);
    return page;
  });
  return Buffer.concat(pages);
}

/**
 * LAZ with a chunk for each of up to five points. A chunk's first point is stored plainly, so only the table of chunks
 * needs arithmetic coding, and it is too short for the coder's even odds to adapt.
 */
export function laz(points) {
  const plain = las(points);
  const [pointsAt, chunkBytes] = [plain.readUInt32LE(96), 26 + 4];
  const record = Buffer.alloc(54 + 46);
  record.write('laszip encoded', 2);
  // The record's id and length; the compressor and the points per chunk; and two items, the point and its colour.
  const words = { 18: 22204, 20: 46, 54: 2, 66: 1, 86: 2, 88: 6, 90: 20, 92: 2, 94: 8, 96: 6, 98: 2 };
  for (const [at, value] of Object.entries(words)) record.writeUInt16LE(value, Number(at));
  const head = Buffer.concat([plain.subarray(0, pointsAt), record, Buffer.alloc(8)]);
  head.writeUInt8(0x82, head.writeUInt32LE(2, head.writeUInt32LE(head.length - 8, 96)));
  head.writeUInt32LE(head.length + points.length * chunkBytes, head.length - 8);
  let [base, length, digits] = [0n, 0xffffffff, 8];
  // Each length is a number of bits and then its difference from the last: first 30, which is coded as 29, then 0.
  for (const [symbol, symbols, bits = 15] of [
    [5, 33],
    [29, 32],
    ...points.slice(1).flatMap(() => [
      [0, 33],
      [0, 2, 13],
    ]),
  ]) {
    const start = (at) => ((Math.floor(2 ** 31 / symbols) * at) >>> (31 - bits)) * (length >>> bits);
    [base, length] = [base + BigInt(start(symbol)), start(symbol + 1) - start(symbol)];
    while (length < 2 ** 24) [base, length, digits] = [256n * base, 256 * length, digits + 2];
  }
  const chunks = points.map((_, at) => Buffer.concat([plain.subarray(pointsAt + 26 * at).subarray(0, 26)], chunkBytes));
  const table = Buffer.from(base.toString(16).padStart(digits, '0'), 'hex');
  return Buffer.concat([head, ...chunks, Buffer.from(Uint32Array.of(0, points.length).buffer), table]);
}
