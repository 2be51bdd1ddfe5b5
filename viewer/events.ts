import type { ErrorCode } from '../packages/errors/index.js';
import type { Viewpoint } from '../packages/exhibit/index.js';
import type { Spot } from './camera/lens.js';
import type { Reading } from './fields/shown-field.js';
import type { ViewerModel, ViewerStats } from './model-info.js';
import type { Measurement } from './measuring/measurement.js';
import type { ViewerSettings } from './settings.js';

/** It lacks a `code` only if it is the browser's own, or a bug. */
export type ViewerError = Error & { code?: ErrorCode };

/** The `detail` of each event. */
export interface ViewerEventDetails {
  /** A model has opened. */
  load: ViewerModel;
  error: ViewerError;
  /** Something has arrived or been shown, or the view has settled. */
  progress: ViewerStats;
  viewchange: Viewpoint;
  settingschange: ViewerSettings;
  measure: Measurement;
  /** A click has read the fields at a point, or has missed the model. */
  reading: Reading | undefined;
  /** A click or a tap on the picture, in CSS pixels from the element's top left. */
  surfaceclick: Spot;
  /** The tour or its stop has changed. This is `tourStop`. */
  tourchange: number;
}

export type ViewerEventMap = Omit<HTMLElementEventMap, keyof ViewerEventDetails> & {
  [Name in keyof ViewerEventDetails]: CustomEvent<ViewerEventDetails[Name]>;
};

export interface TypedEvents {
  addEventListener<Name extends keyof ViewerEventMap>(
    name: Name,
    listener: (event: ViewerEventMap[Name]) => void,
    options?: boolean | AddEventListenerOptions,
  ): void;
  removeEventListener<Name extends keyof ViewerEventMap>(
    name: Name,
    listener: (event: ViewerEventMap[Name]) => void,
    options?: boolean | EventListenerOptions,
  ): void;
}

/**
 * `HTMLElement` with the viewer's events. A server that renders pages has none, and must still be able to import this.
 */
export const ViewerBase = (globalThis.HTMLElement ?? Object) as unknown as new () => TypedEvents & HTMLElement;
