// A second reader, written from docs/format.md and the pages that it links to. It checks little, and reads the whole
// tree.
import assert from 'node:assert/strict';
import { crc32 } from 'node:zlib';
import { bitsOf } from './specified-bits.js';
import { readPage1 } from './specified-pages-1.js';
import { readPage2 } from './specified-pages-2.js';

function readPage(file, { offset, length }, start, model) {
  const { header } = model,
    bytes = file.subarray(offset, offset + length - 4),
    bits = bitsOf(bytes);
  assert.equal(file.readUInt32LE(offset + length - 4), crc32(bytes, (header.buildId ^ offset) >>> 0));
  const [childCount, linkCount] = [bits.take(16), bits.take(32)];
  const children = Array.from({ length: childCount }, () => ({
    offset: bits.take(48),
    length: bits.take(32),
    roots: bits.take(16),
  }));
  const links = Array.from({ length: linkCount }, () => bits.take(40)),
    streams = {};
  while (!bits.atEnd()) {
    const name = bits.bytes(2).toString();
    streams[name] = bits.bytes(bits.varint());
    model.streams.add(name);
  }
  model.links += linkCount;
  const starts = (header.version === 1 ? readPage1 : readPage2)({ ...start, children, links, streams }, model);
  children.forEach((child, at) => readPage(file, child, starts[at], model));
}

/**
 * The file's `nodes` and `triangles`, with the names of the `streams` and of the groups of `models` that it uses, and
 * its number of `links`.
 */
export function readAsSpecified(file) {
  assert.equal(file.readUInt32LE(140), crc32(file.subarray(0, 140)));
  const version = file.readUInt32LE(8),
    end = version === 1 ? 140 : 156 + file.readUInt32LE(152);
  assert.equal(file.readUInt32LE(end), crc32(file.subarray(0, end)));
  const { fields = [] } = version === 1 ? {} : JSON.parse(file.subarray(156, end).toString());
  const [depth, latticeDepth, colouring] = file.subarray(12);
  const header = { version, depth, latticeDepth, colouring, fields, buildId: file.readUInt32LE(128) };
  const top = {
    level: -1,
    vertex: [0, 0, 0],
    normal: [127, 127],
    spread: 0,
    colour: [0, 0, 0],
    error: 127,
    volumeError: 127,
    radius: 127,
    colourError: 127,
    values: fields.map(() => 0),
    fieldErrors: fields.map(() => 127),
    firstLeaf: 0,
    leaves: Number(file.readBigUInt64LE(104)),
  };
  const model = { header, nodes: [], triangles: [], streams: new Set(), models: new Set(), links: 0 };
  readPage(file, { offset: end + 4, length: file.readUInt32LE(132) }, { roots: [top], inherited: [] }, model);
  return model;
}
