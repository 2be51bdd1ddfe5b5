import { rmSync, statSync } from 'node:fs';
import { meshInfo } from '../../../packages/mesh-io/index.js';
import type { Suite } from '../bench.js';
import { plainRead } from '../peers/index.js';

const TEXT_FORMATS = [
  { title: 'ASCII PLY', name: 'text.ply', flags: ['--ascii'], scan: 2, target: { atLeast: 100 } },
  { title: 'OBJ', name: 'text.obj', flags: [], scan: 2, target: { atLeast: 100 } },
  { title: 'ASCII STL', name: 'text.stl', flags: ['--ascii'], scan: 1, target: {} },
];

/**
 * Seconds on one thread: until the mesh is open, which takes in all parsing, and until every triangle is measured too.
 */
async function timeReading(path: string, tmp: string): Promise<{ open: number; all: number; triangles: number }> {
  const start = performance.now();
  let opened = start;
  const { triangles } = await meshInfo([path], {
    threads: 1,
    tmp,
    onProgress: ({ phase }) => void (opened = phase === 'open' ? performance.now() : opened),
  });
  return { open: (opened - start) / 1000, all: (performance.now() - start) / 1000, triangles };
}

export default {
  title: 'Reading',
  async run(bench, table) {
    const tmp = bench.path('scratch');
    for (const { title, name, flags, scan, target } of TEXT_FORMATS) {
      const path = bench.path(name);
      await bench.octolod(['convert', bench.scan(scan), '-o', path, ...flags]);
      const seconds: number[] = [];
      while (seconds.length < 3) seconds.push((await timeReading(path, tmp)).open);
      table.figure(
        `Parsing ${title} of scan ${scan}, one thread, median of 3`,
        statSync(path).size / 1e6 / seconds.sort((a, b) => a - b)[1],
        'MB/s',
        target,
      );
      rmSync(path);
    }
    for (const [title, options] of [
      ['PLY', {}],
      ['shuffled PLY', { shuffle: true }],
      ['STL', { format: 'stl' }],
    ] as const) {
      const path = bench.scan(4, options);
      const floor = plainRead(path);
      const { all, triangles } = await timeReading(path, tmp);
      table.note(
        `\`info\` of scan 4 as binary ${title}, one thread`,
        `${Math.round((1e9 * all) / triangles)} ns per triangle, ${(all / floor).toFixed(1)}× a plain read`,
      );
    }
  },
} satisfies Suite;
