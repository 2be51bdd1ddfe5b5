// What `import … from 'octolod/viewer'` offers. Importing it defines <octolod-viewer>.
export type { ErrorCode } from '../packages/errors/index.js';
export type { Fetch } from '../packages/refine/index.js';
export {
  OctolodViewer,
  VIEWER_DEFAULTS,
  VIEWER_STRINGS,
  type MeasuredPoints,
  type MeasureKind,
  type Measurement,
  type RakingLight,
  type Reading,
  type ScreenshotOptions,
  type Section,
  type StandardView,
  type TourStop,
  type Vector,
  type ViewerError,
  type ViewerEventMap,
  type ViewerField,
  type ViewerModel,
  type ViewerSettings,
  type ViewerStats,
  type ViewerStrings,
  type Viewpoint,
} from '../viewer/index.js';
