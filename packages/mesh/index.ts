export { CellSnapper } from './tiles/cell-snapper.js';
export { WHOLE_GRID, type Cell, type CellRange, type MortonOptions } from './tiles/morton-plan.js';
export { POINT_TYPES, recordLayout, type RecordLayout } from './tiles/records.js';
export { splitTileTask, type Split, type SplitInput } from './tiles/split-task.js';
export { planRegions, TileStore, TOO_FULL, type Tile } from './tiles/tile-store.js';
export { readTile, TileWriter } from './tiles/tile-writer.js';
