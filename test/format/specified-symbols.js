// The symbols and numbers of a version 2 page, with the models and first odds that the specification itself lists.
import { readFileSync } from 'node:fs';
import { bitLength, bitsOf, clamp, quarterLog } from './specified-bits.js';

const specification = readFileSync(new URL('../../docs/format-models.md', import.meta.url), 'utf8');
const FIRST_ODDS = Object.fromEntries(
  [...specification.matchAll(/^\| `(\w+)` \| ([0-9a-f ]+) \|$/gm)].map(([, name, odds]) => [name, odds.split(' ')]),
);
export const MODEL_GROUPS = Object.keys(FIRST_ODDS);

function firstModel(digits) {
  const weights = [...digits].map((digit) => 2 ** parseInt(digit, 16));
  const before = (symbol) => weights.slice(0, symbol).reduce((sum, weight) => sum + weight, 0);
  return {
    weight: 3,
    batch: [],
    starts: Array.from({ length: 17 }, (_, s) => s + Math.floor((32752 * before(s)) / before(16))),
  };
}

export function symbolsOf({ sy, pl }, used) {
  const plain = bitsOf(pl),
    models = {};
  let range = 2 ** 32,
    offset = sy.readUInt32LE(0),
    at = 4;

  function symbol(group, index = 0) {
    used.add(group);
    const model = (models[group + index] ??= firstModel(FIRST_ODDS[group][index])),
      { starts } = model;
    const unit = Math.floor(range / 32768),
      found = starts.findLastIndex((start) => start <= Math.floor(offset / unit));
    offset -= unit * starts[found];
    range = unit * (starts[found + 1] - starts[found]);
    if (range < 2 ** 20) {
      offset = offset * 2 ** 32 + sy.readUInt32LE((at += 4) - 4);
      range *= 2 ** 32;
    }
    if (model.batch.push(found) < 16) return found;
    const rate = Math.floor(32768 / model.weight),
      below = (s) => model.batch.filter((seen) => seen < s).length;
    for (let s = 0; s < 16; s++) starts[s] += ((s + 2047 * below(s) - starts[s]) * rate + 16384) >> 15;
    Object.assign(model, { weight: Math.min(16, model.weight + 1), batch: [] });
    return found;
  }
  const bits = plain.take;
  function large(group, index) {
    let length = symbol(group, index);
    if (length === 15) length += bits(5);
    return length === 0 ? 0 : 2 ** (length - 1) + bits(length - 1);
  }
  const small = (group, index, value = symbol(group, index)) => (value < 15 ? value : 15 + large('escape'));
  function signed(group, index, scale) {
    const held = clamp(scale, 0, 47),
      shift = Math.max(0, (held >> 1) - 4);
    const value = small(group, index + held - 2 * shift) * 2 ** shift + bits(shift);
    return value % 2 ? -(value + 1) / 2 : value / 2;
  }
  function series(group, sum) {
    return () => {
      const value = signed(group, 0, quarterLog(sum + 1) >> 1);
      sum += Math.abs(value) - ((sum + 3) >> 2);
      return value;
    };
  }
  function colours() {
    const [green, tint] = [series('green', 16), series('tint', 16)];
    return (base, guess, change = guess + green()) =>
      base.map((value, channel) => (value + change + (channel === 1 ? 0 : tint())) & 255);
  }
  return { symbol, bits, large, small, signed, series, colours, below: (count) => bits(bitLength(count - 1)) };
}
