import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { readCloud } from './reading.js';

const POINTS = [
  [500100.25, 5400200.5, 12.5],
  [500101, 5400207.75, -3],
  [500099.5, 5400190, 1234.25],
];
const COLOURS = [
  [255, 0, 10],
  [1, 128, 64],
  [20, 30, 40],
];
const table = (rowOf, ...top) => [...top, ...POINTS.map((point, row) => rowOf(...point, row))].join('\n');
const joined = (separator) => (x, y, z) => [x, y, z].join(separator);
const grouped = (locale) => (value) => value.toLocaleString(locale);

const PLAIN = {
  'blanks.xyz': table((x, y, z) => `  ${x}\t ${y}   ${z} `),
  'commas.csv': `${table(joined(', '), 'X, Y, Z')}\n\n,,\n`,
  'windows.csv': `\uFEFF${table(joined(','), 'x,y,z').replaceAll('\n', '\r\n')}\r\n\x1a`,
  'mac.txt': table(joined('\t'), 'x\ty\tz').replaceAll('\n', '\r'),
  'utf16.txt': Buffer.from(`\uFEFF${table(joined('\t'), 'Rechtswert\tHochwert\tHöhe')}`, 'utf16le'),
  'packed.xyz.gz': gzipSync(table(joined(' '))),
  unnamed: table(joined(' ')),
  'german.csv': Buffer.from(
    table((x, y, z) => [z, x, y].join(';').replaceAll('.', ','), 'sep=;', 'Höhe;Rechtswert;Hochwert'),
    'latin1',
  ),
  'decimal-commas.xyz': table(joined(' ')).replaceAll('.', ','),
  'thousands.csv': table((...row) =>
    row
      .slice(0, 3)
      .map((value) => `"${grouped('en-US')(value)}"`)
      .join(),
  ),
  'dots.csv': table((...row) => row.slice(0, 3).map(grouped('de-DE')).join(';'), 'x;y;z'),
  'french.csv': table((...row) => row.slice(0, 3).map(grouped('fr-FR')).join(';')),
  'exponents.xyz': table((...row) =>
    row
      .slice(0, 3)
      .map((value) => value.toExponential(18))
      .join(' '),
  ),
  'titled.xyz': table(joined(' '), 'Survey of 12 May 2024, sheet 3', '# x and y are metres', '', '3'),
  'units.xyz': table((x, y, z) => `${y} ${x} ${z}`, 'Northing (m) Easting (m) Elevation (m)'),
  'origin.csv': table((x, y, z, row) => `P${row},${x},${y},${z}`, 'Origin,1,2,3', 'name,x,y,z', ',m,m,m'),
  'notes.csv': table(
    (x, y, z, row) => `${row * 7},"by the ""old"" wall,\nnorth",${z},${y},${x},"a\n1,2,3,4,5"`,
    'id,note,POINT_Z,POINT_Y,POINT_X,more',
  ),
  'indexed.tsv': table((x, y, z, row) => `${row === 1 ? '' : 'a b'}\t${x}\t${y}\t${z}`, '\tx\ty\tz'),
  'lidar.txt': table((x, y, z, row) => `${x} ${y} ${z} ${812 + row} 1 ${1 + row} 2`),
  'numbered.csv': table((x, y, z, row) => [row + 1, y, x, z].join(), 'N,Latitude,Longitude,Elevation'),
  'normals.xyz': table((x, y, z) => `${x} ${y} ${z} 0 0 1`),
  'comments.xyz': table((x, y, z) => `${x} ${y} ${z}\n# 1 2 3\n// 4 5 6`),
};

const COLOURED = {
  'plain.xyz': table((x, y, z, row) => [x, y, z, ...COLOURS[row]].join(' ')),
  'leica.pts': table(
    (x, y, z, row) => `${row === 2 ? '1\n' : ''}${[x, y, z, 100 + row, ...COLOURS[row]].join(' ')}`,
    '2',
  ),
  'lidar-colour.txt': table((x, y, z, row) => [x, y, z, 90, 1, 1 + row, 2, ...COLOURS[row]].join(' ')),
  'alpha.txt': table((x, y, z, row) => [x, y, z, ...COLOURS[row], 255].join(' ')),
  'with-normals.txt': table((x, y, z, row) => [x, y, z, 0.6, 0, -0.8, ...COLOURS[row]].join(' ')),
  'cloud-compare.asc': table((x, y, z, row) => [x, y, z, 9, ...COLOURS[row]].join(), '//X,Y,Z,Intensity,R,G,B', '3'),
  'fractions.csv': table(
    (x, y, z, row) => [...COLOURS[row].map((value) => value / 255), x, y, z].join(),
    'red,green,blue,x,y,z',
  ),
  'sixteen-bits.csv': table(
    (x, y, z, row) => [x, y, z, ...COLOURS[row].map((value) => value * 257)].join(),
    'X,Y,Z,Red,Green,Blue',
  ),
};

describe('point text', () => {
  const path = suiteFolder();

  /** The warning that names unused columns has a test of its own. */
  async function read(files, options) {
    const inputs = Object.entries(files).map(([name, content]) => (writeFileSync(path(name), content), path(name)));
    const { points, colours, warnings } = await readCloud(inputs, options);
    return { points, colours, warnings: warnings.filter((message) => !/left out the column/.test(message)) };
  }

  it('names the columns that it does not use', async () => {
    writeFileSync(
      path('more.csv'),
      table((x, y, z) => [x, y, z, 7, 0.5].join(), 'x,y,z,class,depth_error'),
    );
    assert.deepEqual((await readCloud(path('more.csv'))).warnings, [
      `${path('more.csv')}: left out the columns class, depth_error`,
    ]);
  });

  for (const [name, content] of Object.entries({ ...PLAIN, ...COLOURED })) {
    it(`reads ${name}`, async () =>
      assert.deepEqual(await read({ [name]: content }), {
        points: POINTS,
        colours: name in COLOURED ? COLOURS : [],
        warnings: [],
      }));
  }

  it('passes over point numbers, says so, and takes another choice', async () => {
    const files = { 'pnezd.csv': table((x, y, z, row) => `${[7, 3, 11][row]},${y},${x},${z},TREE ${row}`) };
    const guessed = await read(files);
    assert.deepEqual(
      guessed.points,
      POINTS.map(([x, y, z]) => [y, x, z]),
    );
    assert.match(guessed.warnings[0], /columns 2, 3, 4: choose otherwise with --columns/);
    assert.deepEqual(await read(files, { columns: [3, 2, 4] }), { points: POINTS, colours: [], warnings: [] });
    assert.deepEqual(
      (await read({ 'named.csv': table((x, y, z) => [z, y, x].join(), 'c,b,a') }, { columns: ['A', 'b', 'c'] })).points,
      POINTS,
    );
    await assert.rejects(read(files, { columns: [2, 3, 5] }), /no column "5" of numbers: choose from 1, 2, 3, 4/);
  });

  it('gives two columns a height of zero, and a blank coordinate NaN', async () => {
    assert.deepEqual((await read({ 'flat.csv': 'x,y\n1,2\n3,4' })).points, [
      [1, 2, 0],
      [3, 4, 0],
    ]);
    assert.deepEqual((await read({ 'gaps.csv': 'x,y,z\n1,2,\n3,4,5\n6,NA,7\n8,9,nan\n1,1,1' })).points, [
      [1, 2, NaN],
      [3, 4, 5],
      [6, NaN, 7],
      [8, 9, NaN],
      [1, 1, 1],
    ]);
  });

  it('finds heights and colours that the first thousand rows lack', async () => {
    assert.deepEqual((await read({ 'raster.xyz': `${'1 2 NA\n'.repeat(1500)}3 4 5` })).points.at(-1), [3, 4, 5]);
    assert.deepEqual(
      (await read({ 'raster.csv': `${'1,2,\n'.repeat(900)}${'3,4,5\n'.repeat(50)}` })).points.at(-1),
      [3, 4, 5],
    );
    assert.deepEqual(
      (await read({ 'dark.pts': `${'1 2 3 -9 0 0 0\n'.repeat(1500)}3 4 5 -9 7 8 9` })).colours.at(-1),
      [7, 8, 9],
    );
  });

  it('warns of a header that it cannot follow', async () => {
    assert.match(
      (await read({ 'misfit.txt': table(joined(' '), 'y x z point name') })).warnings[0],
      /header does not match the rows/,
    );
  });

  it('warns of text among the points, and of a PTS file that is short', async () => {
    const twice = await read({ 'twice.csv': `${table(joined(','), 'x,y,z')}\n${table(joined(','), 'x,y,z')}\nEND` });
    assert.deepEqual(twice.points, [...POINTS, ...POINTS]);
    assert.match(twice.warnings[0], /skipped 2 lines of text/);
    const summed = await read({
      'summed.csv': `${table((x, y, z) => `tree,${x},${y},${z}`, 'kind,x,y,z')}\nTotal,7,8,9`,
    });
    assert.deepEqual([summed.points, summed.warnings.length], [POINTS, 1]);
    assert.match((await read({ 'short.pts': table(joined(' '), '5') })).warnings[0], /promises 5 points and holds 3/);
  });

  it('names the line and the cause of damage', async () => {
    const refused = (content, message) => assert.rejects(read({ 'bad.csv': content }), { code: 'input', message });
    await refused(`${table(joined(','))}\n4,5`, /line 4: the line has too few numbers/);
    await refused(`${table(joined(','))}\n4,5O,6`, /line 4: expected a number, not "5O"/);
    await refused(`x,y,z\n4,5O,6\n${table(joined(','))}`, /line 2: expected a number, not "5O"/);
    await refused(`x,y,z\nabout 4,5,6\n${table(joined(','))}`, /line 2: expected a number, not "about 4"/);
    await refused(`${table(joined(';'))}\n1,234;5;6`, /line 4: "1,234" could have decimals or thousands/);
    await refused('x,y,z\n1,5,2,5,3,5\n4,5,5,5,6,5', /both separators and decimal marks/);
    await refused('name,town\nAda,Ely\n', /has no points/);
    await refused(Buffer.from([80, 75, 0, 0, 7]), /not text/);
  });

  it('reads every digit of a file that is parsed in several spans', async () => {
    const random = seeded(1);
    const points = Array.from({ length: 70000 }, () => [random() * 1e6, -random(), random.below(1e6) / 1000]);
    const text = points
      .map((point, row) => `${'n'.repeat(row % 40)};${point.join(row % 3 ? ';' : ' ; ')};"q"\r\n`)
      .join('');
    assert.ok(text.length > 2 ** 22);
    assert.deepEqual((await read({ 'long.csv': text })).points, points);
  });
});
