import assert from 'node:assert/strict';
import { bumpyBall } from '../support/shapes.js';
import { modelBytes, NEAR, viewerSuite } from './browser.js';
import { difference } from './pictures.js';

const FIRST_READ = 2 ** 16;
const QUERY = `${NEAR}&tau=0.1`;

/** Runs in the page. Returns the stored ranges' lengths, after replacing each by `damage`, if that is given. */
async function storedLengths(damage) {
  const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  if (!(await indexedDB.databases()).some(({ name }) => name === 'octolod-ranges')) return [];
  const database = await done(indexedDB.open('octolod-ranges'));
  const ranges = database.transaction('ranges', 'readwrite').objectStore('ranges');
  const [keys, values] = await Promise.all([done(ranges.getAllKeys()), done(ranges.getAll())]);
  const spoiled = (bytes, at) => (at % 2 ? 'not bytes' : bytes.map((byte, index) => (index % 97 ? byte : ~byte)));
  if (damage) await Promise.all(keys.map((key, at) => done(ranges.put(spoiled(values[at], at), key))));
  database.close();
  return values.map(({ length }) => length);
}

describe("viewer: the browser's storage", () => {
  const suite = viewerSuite();
  const storedBytes = async (tab) => (await tab.page.evaluate(storedLengths)).reduce((sum, bytes) => sum + bytes, 0);

  async function comeBack(tab, query = QUERY) {
    await tab.page.goto(suite.host.url(`/index.html?${query}`));
    return tab.state();
  }

  it('fetches only the start on a second visit, and mends damaged entries', async () => {
    const tab = await suite.open(QUERY),
      first = await tab.state(),
      expected = await tab.picture();
    assert.ok(first.bytesFetched > FIRST_READ);
    assert.equal(await storedBytes(tab), first.bytesFetched - FIRST_READ);
    const second = await comeBack(tab);
    assert.deepEqual([second.requests, second.bytesFetched], [1, FIRST_READ]);
    assert.equal(difference(await tab.picture(), expected), 0);

    await tab.page.evaluate(storedLengths, true);
    assert.ok((await comeBack(tab)).requests > 1);
    assert.equal(difference(await tab.picture(), expected), 0);
    assert.equal((await comeBack(tab)).requests, 1);
  });

  it('shows a replaced file, and forgets the old one', async () => {
    const tab = await suite.open(QUERY);
    await tab.state();
    suite.host.files['/model.olod'] = await modelBytes('another', () => bumpyBall(84));
    const { bytesFetched } = await comeBack(tab);
    assert.equal(difference(await tab.picture(), await (await suite.open(QUERY)).picture()), 0);
    assert.equal(await storedBytes(tab), bytesFetched - FIRST_READ);
  });

  it('stores nothing when told not to, and otherwise no more than its budget', async () => {
    const tab = await suite.open(`${QUERY}&storage-budget=0`);
    const wanted = (await tab.state()).bytesFetched - FIRST_READ;
    assert.deepEqual(await tab.page.evaluate(() => indexedDB.databases()), []);
    const budget = 1.5 * wanted;
    await comeBack(tab, `${QUERY}&storage-budget=${budget / 2 ** 20}`);
    suite.host.files['/other/model.olod'] = suite.host.files['/model.olod'];
    await tab.run((viewer) => viewer.open('other/model.olod'));
    await tab.moveTo([0, 0, 1.4], [0, 0, 1]);
    await tab.moveTo([0, 0, -1.4], [0, 0, -1]);
    const stored = await storedBytes(tab);
    assert.ok(stored > 0 && stored <= budget, `${stored} of ${budget}`);
  });

  it('gives the same picture when storage is full or forbidden', async () => {
    const usual = await suite.open(QUERY),
      expected = await usual.picture();
    const session = await usual.page.context().newCDPSession(usual.page),
      origin = new URL(usual.page.url()).origin;
    await session.send('Storage.clearDataForOrigin', { origin, storageTypes: 'indexeddb' });
    await session.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 1 });
    await comeBack(usual);
    assert.equal(difference(await usual.picture(), expected), 0);

    // As some browsers do in private windows. The worker is made from a blob, so this reaches into it.
    const forbidden = await suite.open(QUERY, {
      prepare: () => {
        const refusal = "indexedDB.open = () => { throw new DOMException('no', 'SecurityError'); };";
        window.Blob = class extends Blob {
          constructor(parts, options) {
            super(options?.type === 'text/javascript' ? [refusal, ...parts] : parts, options);
          }
        };
      },
    });
    assert.equal(difference(await forbidden.picture(), expected), 0);
    assert.equal(await storedBytes(forbidden), 0);
  });
});
