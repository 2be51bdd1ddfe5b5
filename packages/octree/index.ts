export { build, buildInSizes, type BuildOptions, type BuildResult } from './build.js';
export { distributeTask } from './distribute-task.js';
export { joinTask } from './join-task.js';
export { linkTask } from './link-task.js';
export { mergeTask, type MergeInput } from './merge-task.js';
export { modelInfo, type ModelInfo } from './model-info.js';
export { SIZES } from './settings.js';
export { tileTask, type TileInput } from './tile-task.js';
export { verify, type VerifyOptions, type VerifyResult } from './verify.js';
