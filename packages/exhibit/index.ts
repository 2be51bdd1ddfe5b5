export { HALF_TANGENT, homePose, STANDARD_VIEWS, type Frame, type StandardView } from './home.js';
export {
  axesOf,
  blend,
  eyeOf,
  fromLocal,
  gapBetween,
  poseOf,
  toLocal,
  turntableOf,
  type Axes,
  type Pose,
  type Viewpoint,
} from './pose.js';
export { checkTour, formatTour, parseTour, TOUR_SETTINGS, type TourStop } from './tour.js';
export { along, between, cross, difference, distance, dot, isVector, scaled, unit } from './vectors.js';
export {
  AXES,
  isRakingLight,
  isSection,
  parseLight,
  parseSection,
  PROJECTIONS,
  toNumber,
  type RakingLight,
  type Section,
} from './view-settings.js';
