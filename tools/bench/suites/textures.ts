import type { BuildResult } from '../../../packages/octree/index.js';
import type { TilesetResult } from '../../../packages/tileset/index.js';
import type { Bench, CommandRun, Suite } from '../bench.js';
import { measureWallPictures } from '../viewer/texture-pictures.js';

async function buildWall(bench: Bench, k: number, memory: number): Promise<CommandRun<BuildResult>> {
  const [output, scratch] = [bench.path(`wall${k}.olod`), bench.path('scratch')];
  const args = ['build', await bench.wall(k), '-o', output, '--memory', memory, '--tmp', scratch];
  return bench.octolod<BuildResult>(args, { scratch, sumsChildren: true });
}

const secondsPerTexel = ({ seconds, result }: CommandRun<BuildResult>): number =>
  seconds / (result.texture?.texels ?? NaN);

export default {
  title: 'Textures',
  async run(bench, table) {
    const yardstick = await bench.yardstick();
    const five = await buildWall(bench, 5, 512);
    table.figure('Wall 5: time', five.seconds, 's');
    table.figure('Wall 5: time against the yardstick', five.seconds / yardstick, '×', { atMost: 3, aim: 1 });
    table.figure(
      'Wall 5: CPU time per stored texel',
      (1e9 * secondsPerTexel(five) * five.cpuSeconds) / five.seconds,
      'ns',
    );
    table.figure('Wall 5: peak memory, with the image decoders', five.peakMemory, 'MB', { atMost: 512 });
    table.figure('Wall 5: peak scratch', five.peakScratch / 1e6, 'MB');
    table.figure('Wall 5: file', five.result.bytes / 1e6, 'MB', { atMost: 100, aim: 75 });
    const toTiles = ['export', bench.path('wall5.olod'), '-o', bench.path('site/tileset.json')];
    const tiles = await bench.octolod<TilesetResult>(toTiles);
    table.figure('Wall 5 to 3D Tiles: time against the yardstick', tiles.seconds / yardstick, '×', { atMost: 5 });
    table.figure('Wall 5 to 3D Tiles: peak memory', tiles.peakMemory, 'MB', { atMost: 512 });
    table.figure(`Wall 5 to 3D Tiles: ${tiles.result.tiles} tiles`, tiles.result.bytes / 1e6, 'MB');
    await measureWallPictures(table, { source: await bench.wall(5), model: bench.path('wall5.olod') });
    if (!bench.includes('large')) return;
    const ten = await buildWall(bench, 10, 256);
    table.figure('Wall 10 with `--memory 256`: time', ten.seconds, 's');
    table.figure('Wall 10: time per texel against wall 5', secondsPerTexel(ten) / secondsPerTexel(five), '×', {
      atMost: 1.2,
    });
    table.figure('Wall 10: peak memory, with the image decoders', ten.peakMemory, 'MB', { atMost: 256 });
    table.figure('Wall 10: peak scratch', ten.peakScratch / 1e6, 'MB');
  },
} satisfies Suite;
