export { bakeAtlas, type AtlasPlan } from './bake-atlas.js';
export { meshColours, meshNormals, sheetColours } from './sources.js';
export { AtlasLimitError } from './atlas-limit.js';
