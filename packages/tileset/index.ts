export { exportTileset, type TilesetOptions, type TilesetResult } from './export-tileset.js';
