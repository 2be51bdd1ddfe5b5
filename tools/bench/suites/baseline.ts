import type { Suite } from '../bench.js';
import { plainRead } from '../peers/index.js';

export default {
  title: 'This machine',
  async run(bench, table) {
    table.figure(
      'Yardstick: meshoptimizer `simplify` of scan 4 to 100,000 triangles, the call alone',
      await bench.yardstick(),
      's',
    );
    table.figure('Floor: a plain read of scan 4', plainRead(bench.scan(4)), 's');
  },
} satisfies Suite;
