// A reader written from docs/sheets-format.md alone, which holds the code and the document together.
import crc32 from 'crc-32';

function byteReader(bytes) {
  let at = 0;
  const take = (length) => bytes.subarray(at, (at += length));
  const varint = () => (bytes[at] < 128 ? bytes[at++] : bytes[at++] - 128 + 128 * varint());
  return {
    varint,
    u32: () => Buffer.from(take(4)).readUInt32LE(),
    key: () => ({ level: varint(), place: [varint(), varint(), varint()] }),
    block: () => take(varint()),
    rest: () => take(bytes.length - at),
    more: () => at < bytes.length,
  };
}

function bitReader(bytes) {
  const contexts = new Map();
  let [low, high, value, at] = [0, 2 ** 32 - 1, 0, 0];
  const shifted = (number, fill) => (number % 2 ** 24) * 256 + fill;
  while (at < 4) value = shifted(value, bytes[at++] ?? 0);
  const bit = (...parts) => {
    const { chance, rate } = contexts.get(parts.join()) ?? { chance: 32768, rate: 2 };
    const middle = low + Math.floor(((high - low) * chance) / 65536);
    const isSet = value <= middle;
    [low, high] = isSet ? [low, middle] : [middle + 1, high];
    while (low >>> 24 === high >>> 24)
      [low, high, value] = [shifted(low, 0), shifted(high, 255), shifted(value, bytes[at++] ?? 0)];
    const change = Math.trunc(((isSet ? 65535 : 0) - chance) / rate);
    contexts.set(parts.join(), { chance: chance + change, rate: Math.min(rate + 1, 48) });
    return isSet;
  };
  const number = (a, b, ...parts) => (a < b && bit(...parts, a) ? number(a + 1, b, ...parts) : a);
  return { bit, number };
}

function readBricks({ bit }, first, h) {
  const bricks = [];
  const visit = (place, height) => {
    if (height === 0) {
      const [previous, before] = [bricks.at(-1), bricks.at(-2)];
      const directions = [];
      for (let d = 0; d < 6; d++) {
        const history = [previous, before].map((brick) => brick?.directions.includes(d) ?? false);
        if ((d === 5 && directions.length === 0) || bit('side', d, history, directions.length > 0)) directions.push(d);
      }
      return bricks.push({ place, directions });
    }
    for (let o = 0, occupied = 0; o < 8; o++) {
      if (!((o === 7 && occupied === 0) || bit('octant', o, Math.min(occupied, 4)))) continue;
      occupied++;
      visit(
        place.map((at, axis) => 2 * at + ((o >> axis) & 1)),
        height - 1,
      );
    }
  };
  visit(
    first.map((at) => at >> h),
    h,
  );
  return bricks;
}

function readPatches({ bit, number }, direction, alone) {
  const patches = [];
  const firstAt = (u, v) => patches.find((patch) => patch.u === u && patch.v === v);
  const state = (u, v) => (u < 0 || u > 3 || v < 0 ? 'outside' : firstAt(u, v) ? 'occupied' : 'empty');
  const fromAt = (u, v) => firstAt(u, v)?.from ?? state(u, v);
  for (let column = 0; column < 16; column++) {
    const [u, v] = [column % 4, column >> 2];
    let more = bit('occupied', alone, state(u - 1, v), state(u, v - 1), state(u + 1, v - 1));
    for (let lowest = 0; more; lowest = patches.at(-1).to + 1) {
      const plain = bit('plain', patches.at(-1)?.plain ?? false);
      let [from, to] = [lowest, 3];
      if (alone) {
        more = from < 3 && bit('another', alone);
        if (more) to = number(from, 2, 'to', from, 0);
      } else {
        from = lowest > 0 ? number(lowest, 3, 'later') : number(0, 3, 'from', fromAt(u - 1, v), fromAt(u, v - 1));
        to = number(from, 3, 'to', from, firstAt(u - 1, v)?.to ?? firstAt(u, v - 1)?.to ?? from);
        more = to < 3 && bit('another', alone);
      }
      patches.push({ direction, u, v, from, to, plain });
    }
  }
  return patches;
}

/** Each sheet as `{ level, sides: [{ place, patches }], jpeg }`. */
export function* specifiedSheets(section, range) {
  const checked = ({ offset, length, checksum }) => {
    const bytes = section.subarray(offset, offset + length);
    if (crc32.buf(bytes) >>> 0 !== checksum) throw new Error(`wrong checksum at ${offset}`);
    return byteReader(bytes);
  };
  const page = checked(range);
  const [height, tables] = [page.varint(), []];
  while (page.more()) {
    const { level, place } = page.key();
    if (height > 0) {
      yield* specifiedSheets(section, { offset: page.varint(), length: page.varint(), checksum: page.u32() });
      continue;
    }
    const shared = (tables[page.varint()] ??= page.block());
    let offset = page.varint();
    const directory = byteReader(page.block());
    const listed = Array.from({ length: directory.varint() }, () => [
      directory.varint(),
      directory.varint(),
      directory.u32(),
    ]);
    const h = directory.varint();
    const bricks = readBricks(bitReader(directory.rest()), place, h);
    const queue = [0, 1, 2, 3, 4, 5].flatMap((d) =>
      bricks.filter(({ directions }) => directions.includes(d)).map((brick) => ({ ...brick, d })),
    );
    for (const [count, length, checksum] of listed) {
      const sheet = checked({ offset, length, checksum });
      offset += length;
      const bits = bitReader(sheet.block());
      const sides = queue
        .splice(0, count)
        .map(({ place, directions, d }) => ({ place, patches: readPatches(bits, d, directions.length === 1) }));
      const rows = 8 * Math.ceil(sides.flatMap(({ patches }) => patches).filter(({ plain }) => !plain).length / 32);
      const hex = (text) => Buffer.from(text, 'hex');
      const frame = hex(`ffc0001108${rows.toString(16).padStart(4, 0)}010003011100021101031101`);
      yield {
        level,
        sides,
        jpeg: rows ? Buffer.concat([hex('ffd8'), shared, frame, sheet.rest(), hex('ffd9')]) : undefined,
      };
    }
  }
}
