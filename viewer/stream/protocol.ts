import type { PackedError } from '../../packages/errors/index.js';
import type { Header } from '../../packages/format/index.js';
import type { CutUpdate, Ray, RefinerBudget, View } from '../../packages/refine/index.js';
import type { SectionRequest } from '../section/finest-section.js';
import type { SheetUpdate } from '../texturing/gpu-layout.js';
import type { SheetRequest } from '../texturing/sheet-feed.js';

export interface StreamStatus {
  /** Whether every update for the latest view has been handed over. */
  settled: boolean;
  /** Whether that view needs a page that could not be had. */
  lacking: boolean;
  /** Whether that view shows mostly the backs of triangles. */
  showsBacks?: boolean;
  residentBytes: number;
  bytesFetched: number;
  requests: number;
}

export interface StreamBudget extends RefinerBudget {
  /** Of the browser's storage. */
  storageBytes: number;
}

export type ToWorker =
  /** With `pageFetch`, a port to the page's own `fetch`. */
  | { type: 'open'; source: string | Blob; referrer?: string; pageFetch?: MessagePort }
  | { type: 'view'; serial: number; view: View; budget: StreamBudget; sheets?: SheetRequest }
  /** `freed` are the buffers of the batches that it replaced. */
  | { type: 'shown'; freed: ArrayBuffer[] }
  | { type: 'sheets-shown' }
  /** The page has a new context, which holds no sheets. */
  | { type: 'sheets-lost'; serial: number; generation: number }
  | { type: 'retry'; serial: number }
  | { type: 'section'; id: number; request: SectionRequest }
  | { type: 'pick'; id: number; ray: Ray };

export type FromWorker =
  | { type: 'opened'; header: Header }
  /** `replaced` is whether the host now has another build. */
  | { type: 'failed'; error: PackedError; replaced: boolean }
  | { type: 'update'; update: CutUpdate }
  | { type: 'sheets'; update: SheetUpdate }
  /** `serial` is that of the latest view or retry. */
  | { type: 'status'; serial: number; status: StreamStatus }
  /** To a `pick` or a `section`. */
  | { type: 'answer'; id: number; value: unknown }
  | { type: 'answer'; id: number; error: PackedError };
