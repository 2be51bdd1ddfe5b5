import { OctolodViewer } from './element.js';

export type { Vector } from '../packages/geometry/index.js';
export type { RakingLight, Section, StandardView, TourStop, Viewpoint } from '../packages/exhibit/index.js';
export type { ViewerError, ViewerEventMap } from './events.js';
export type { ViewerField } from './fields/colour-map.js';
export type { Reading } from './fields/shown-field.js';
export type { ViewerModel, ViewerStats } from './model-info.js';
export type { MeasuredPoints, MeasureKind, Measurement } from './measuring/measurement.js';
export type { ScreenshotOptions } from './overlay/picture.js';
export { VIEWER_STRINGS, type ViewerStrings } from './strings.js';
export { VIEWER_DEFAULTS, type ViewerSettings } from './settings.js';
export { OctolodViewer };

declare global {
  interface HTMLElementTagNameMap {
    'octolod-viewer': OctolodViewer;
  }
}

if (globalThis.customElements && !customElements.get('octolod-viewer'))
  customElements.define('octolod-viewer', OctolodViewer);
