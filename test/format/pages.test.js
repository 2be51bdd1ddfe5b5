import assert from 'node:assert/strict';
import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { verify } from '../../dist/packages/octree/index.js';
import { withModelFile } from '../../dist/packages/disk/index.js';
import { decodeHeader, encodeHeader, sealPage } from '../../dist/packages/format/index.js';
import { openModel, walkCut } from '../../dist/packages/refine/index.js';
import { octolod } from '../support/cli.js';
import { dataPath } from '../support/data.js';
import { suiteFolder } from '../support/folder.js';
import { cutOf, memorySource, Scene, suiteBuilder, surfaceOf, TINY_SIZES } from '../support/models.js';
import { seeded } from '../support/random.js';
import { bumpyBall } from '../support/shapes.js';

/** Every page's address, parents first, read from the child tables as docs/format.md gives them. */
function pagesOf({ bytes, root }) {
  const pages = [root];
  for (const { offset } of pages) {
    for (let child = 0; child < bytes.readUInt16LE(offset); child++) {
      const entry = offset + 6 + 12 * child;
      pages.push({ offset: bytes.readUIntLE(entry, 6), length: bytes.readUInt32LE(entry + 6), entry });
    }
  }
  return pages;
}

const walkAll = async (bytes) => cutOf(await openModel(memorySource(bytes)));

describe('an .olod file', () => {
  const path = suiteFolder(),
    buildModel = suiteBuilder();
  let model, pages;
  before(async () => {
    const mesh = bumpyBall(4),
      random = seeded(1);
    const faces = [...mesh.faces, mesh.faces[7]],
      faceColours = faces.map(() => [random.below(3), 90, random.below(256)]);
    model = await buildModel(
      { ...mesh, faces, faceColours },
      { depth: 9, sizes: { ...TINY_SIZES, tileTriangles: 100, crownNodes: 8, pageNodes: 8, rootNodes: 16 } },
    );
    pages = pagesOf(model);
  });

  it('is its header and then its pages, with no gap, each before its children', () => {
    assert.ok(pages.length > 3);
    assert.equal(pages.length, model.header.pages);
    const end = pages
      .toSorted((a, b) => a.offset - b.offset)
      .reduce((at, page) => (assert.equal(page.offset, at), at + page.length), model.header.headerBytes);
    assert.equal(end, model.bytes.length);
    assert.ok(pages.slice(1).every((page) => page.entry < page.offset));
  });

  it('fails verification, by the name of the page, for any flipped byte', async () => {
    const random = seeded(2);
    for (let at = 0; at < model.bytes.length; at++) {
      const damaged = Buffer.from(model.bytes);
      damaged[at] ^= 1 << random.below(8);
      writeFileSync(path('flipped.olod'), damaged);
      const page = pages.find(({ offset, length }) => at >= offset && at < offset + length);
      await assert.rejects(
        verify(path('flipped.olod')),
        page ? new RegExp(`flipped.olod: the page at byte ${page.offset} `) : /header/,
        `byte ${at}`,
      );
    }
  });

  it('fails verification for any truncation, and for stray bytes', async () => {
    for (let length = 0; length < model.bytes.length; length += length < 200 ? 1 : 7) {
      writeFileSync(path('short.olod'), model.bytes.subarray(0, length));
      await assert.rejects(
        verify(path('short.olod')),
        length < model.header.headerBytes ? /header/ : /page at byte \d+ .*truncated/,
        `${length} bytes`,
      );
    }
    writeFileSync(path('long.olod'), Buffer.concat([model.bytes, Buffer.of(0)]));
    await assert.rejects(verify(path('long.olod')), /1 stray bytes/);
  });

  for (const version of [1, 2]) {
    it(`gives a result or a clear error when a version ${version} page is damaged and its checksum made good`, async () => {
      const bytes = readFileSync(dataPath(`golden/version-${version}.olod`)),
        golden = { ...(await openModel(memorySource(bytes))), bytes };
      const targets = pagesOf(golden),
        { min, max, buildId } = golden.header,
        intact = surfaceOf(await cutOf(golden));
      let refused = 0;
      for (let seed = 0; seed < 500; seed++) {
        const random = seeded(seed),
          { offset, length } = targets[random.below(targets.length)];
        const damaged = Buffer.from(bytes),
          page = damaged.subarray(offset, offset + length);
        for (let hits = 1 + random.below(3); hits > 0; hits--)
          page[random.below(length - 4)] = random() < 0.3 ? 255 : random.below(256);
        sealPage(page, buildId, offset);
        try {
          const opened = await openModel(memorySource(damaged));
          if (seed % 5 === 0) await new Scene(opened).settle({ eye: max.map((end) => end + 4), target: min, tau: 0 });
          await walkCut(opened, {
            expands: () => true,
            triangles: ({ corners }, first, end) =>
              assert.ok(
                corners.subarray(3 * first, 3 * end).every((leaf) => leaf >= 0 && leaf < golden.header.vertices),
              ),
          });
        } catch (error) {
          assert.equal(error.code, 'corrupt', `seed ${seed}: ${error.stack}`);
          refused++;
        }
      }
      assert.ok(refused > 200, `${refused} refused`);
      // All pages share one decoder, which none of them may have harmed.
      assert.deepEqual(surfaceOf(await cutOf(golden)), intact);
    });
  }

  it('takes no page from another build', async () => {
    const other = Buffer.from(model.bytes),
      { offset, length } = pages[1];
    sealPage(other.subarray(offset, offset + length), model.header.buildId + 1, offset);
    await assert.rejects(walkAll(other), /fails its checksum/);
  });

  it('still opens with a stream that this release does not know', async () => {
    const { bytes, header } = await buildModel(bumpyBall(3));
    const grown = Buffer.concat([bytes.subarray(0, -4), Buffer.from('zz\x03abc'), Buffer.alloc(4)]);
    grown.set(encodeHeader({ ...header, fileSize: grown.length, rootPageBytes: grown.length - header.headerBytes }));
    sealPage(grown.subarray(header.headerBytes), header.buildId, header.headerBytes);
    assert.deepEqual(surfaceOf(await walkAll(grown)), surfaceOf(await walkAll(bytes)));
  });

  it('holds metadata and a texture entry in its header, and refuses a description of the wrong form', () => {
    const described = { metadata: { title: 'Löwe <b>', unit: 'mm' }, texture: { sheets: 3 } };
    const header = { ...model.header, ...described, fileSize: 1e6, sheets: { offset: 9e5, length: 1e5 } };
    const bytes = encodeHeader(header);
    assert.deepEqual(decodeHeader(bytes), { ...header, headerBytes: bytes.length });
    for (const wrong of [{ metadata: { title: 7 } }, { fields: [{ name: 'a' }] }, { sheets: { length: 1e6 } }])
      assert.throws(() => decodeHeader(encodeHeader({ ...header, ...wrong })), { code: 'corrupt' });
    assert.throws(() => encodeHeader({ ...header, metadata: { credit: 'x'.repeat(40000) } }), { code: 'limit' });
  });

  it('is refused by its version if that is newer', () => {
    const newer = Buffer.from(model.bytes);
    newer.writeUInt32LE(3, 8);
    assert.throws(() => decodeHeader(newer), { code: 'version', message: /version 3, newer/ });
    writeFileSync(path('newer.olod'), newer);
    const { status, stderr } = octolod('verify', path('newer.olod'));
    assert.equal(status, 1);
    assert.match(stderr, /^error: .*newer\.olod: .*version 3, newer.*upgrade/);
  });

  it('has pages past 2³² bytes', async () => {
    const gap = 2 ** 32 + 12345,
      bytes = Buffer.from(model.bytes),
      { header } = model;
    const movedTo = (page) => (page.entry ? page.offset + gap : page.offset);
    for (const page of pages.slice(1)) bytes.writeUIntLE(movedTo(page), page.entry, 6);
    const file = openSync(path('sparse.olod'), 'w');
    writeSync(file, encodeHeader({ ...header, fileSize: header.fileSize + gap }));
    for (const page of pages) {
      sealPage(bytes.subarray(page.offset, page.offset + page.length), header.buildId, movedTo(page));
      writeSync(file, bytes, page.offset, page.length, movedTo(page));
    }
    closeSync(file);
    const expected = surfaceOf(await cutOf(model));
    await withModelFile(path('sparse.olod'), async (sparse) => {
      assert.deepEqual(surfaceOf(await cutOf(sparse)), expected);
      assert.deepEqual(
        new Set(surfaceOf(await new Scene(sparse).settle({ eye: [0, 0, 4], tau: 0 }))),
        new Set(expected),
      );
    });
  });
});
