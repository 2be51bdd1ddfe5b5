import { withModelFile, type TaskKind } from '../disk/index.js';
import type { TileInput, TileResult } from './make-tile.js';

export const tileTask: TaskKind<TileInput, TileResult> = {
  name: 'tileset.tile',
  module: import.meta.url,
  async run(input, { arena }) {
    // Its libraries take time and memory, which a program that writes no tileset should not pay.
    const { makeTile } = await import('./make-tile.js');
    return withModelFile(input.path, (model) => makeTile(model, input, arena));
  },
};
