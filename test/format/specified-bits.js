// What the specifications of both versions share.

export function bitsOf(bytes) {
  let at = 0;
  const take = (count) =>
    Array.from({ length: count }, () => (bytes[at >> 3] >> (at++ & 7)) & 1).reduce(
      (sum, bit, place) => sum + bit * 2 ** place,
      0,
    );
  const varint = () => {
    const byte = take(8);
    return byte < 128 ? byte : byte - 128 + 128 * varint();
  };
  return {
    take,
    varint,
    bytes: (count) => bytes.subarray(at >> 3, (at += 8 * count) >> 3),
    atEnd: () => at >= 8 * bytes.length,
  };
}

export function wholeNormal([a, b]) {
  const [x, y] = [a - 127, b - 127],
    z = 127 - Math.abs(x) - Math.abs(y);
  return [...[x, y].map((value) => (z < 0 ? value + (value < 0 ? -z : z) : value)), z];
}

export const heightAxisOf = (normal) => normal.map(Math.abs).indexOf(Math.max(...normal.map(Math.abs)));
export const bitLength = (value) => (value === 0 ? 0 : value.toString(2).length);
export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
export const quarterLog = (count) =>
  4 * (bitLength(count) - 1) + (Math.floor((4 * count) / 2 ** (bitLength(count) - 1)) & 3);
