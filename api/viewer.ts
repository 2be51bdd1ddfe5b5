// What `import … from 'octolod/viewer'` offers. Importing it defines <octolod-viewer>.
export type { ErrorCode } from '../packages/errors/index.js';
export type { Fetch } from '../packages/refine/index.js';
export {
  OctolodViewer,
  VIEWER_DEFAULTS,
  type Measurement,
  type RakingLight,
  type Reading,
  type Section,
  type Vector,
  type ViewerError,
  type ViewerEventMap,
  type ViewerField,
  type ViewerModel,
  type ViewerSettings,
  type ViewerStats,
  type Viewpoint,
} from '../viewer/index.js';
