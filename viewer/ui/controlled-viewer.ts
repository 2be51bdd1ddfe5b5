import type { Viewpoint } from '../camera/view.js';
import type { ViewerError } from '../events.js';
import type { Reading } from '../fields/shown-field.js';
import type { ViewerModel, ViewerStats } from '../model-info.js';
import type { Measurement } from '../ruler.js';
import type { ViewerSettings } from '../settings.js';

/** The part of `<octolod-viewer>` that its controls use. It is all public, so a page can build its own. */
export interface ControlledViewer extends HTMLElement {
  readonly settings: Readonly<ViewerSettings>;
  readonly view: Viewpoint | undefined;
  readonly model: ViewerModel | undefined;
  readonly stats: ViewerStats;
  readonly measurement: Measurement;
  readonly reading: Reading | undefined;
  readonly warning: string | undefined;
  readonly error: ViewerError | undefined;
  configure(changes: Partial<ViewerSettings>): void;
  open(source: string | Blob): void;
  reset(): void;
  retry(): void;
  screenshot(): Promise<Blob>;
}
