import { OctolodError, unpackError } from '../../packages/errors/index.js';
import type { Header } from '../../packages/format/index.js';
import type { CutUpdate, Fetch, Hit, Ray, View } from '../../packages/refine/index.js';
import type { SectionRequest } from '../section/finest-section.js';
import type { SheetUpdate } from '../texturing/gpu-layout.js';
import type { SheetRequest } from '../texturing/sheet-feed.js';
import { lendFetch } from './lent-fetch.js';
import { MOVING_PASS_MILLISECONDS } from './pacing.js';
import type { FromWorker, StreamBudget, StreamStatus, ToWorker } from './protocol.js';

/** The bundled `worker.ts`. Held as text, it needs no second file and starts on any origin. */
declare const WORKER_SOURCE: string;

export interface StreamListener {
  onOpen(header: Header): void;
  onUpdate(update: CutUpdate): void;
  onSheets(update: SheetUpdate): void;
  onStatus(): void;
  /** `replaced` is whether the host now has another build. */
  onError(error: Error, replaced: boolean): void;
}

let workerUrl: string | undefined;

/** The page's end of a worker that reads and refines one model. */
export class ModelStream {
  status: StreamStatus = { settled: false, lacking: false, residentBytes: 0, bytesFetched: 0, requests: 0 };
  private readonly worker: Worker;
  private readonly closing = new AbortController();
  private readonly questions = new Map<number, { resolve: (value: unknown) => void; reject: (error: Error) => void }>();
  private lastQuestion = 0;
  private serial = 0;
  private viewSentAt = -Infinity;
  /** Set while a view waits to be sent. */
  private viewTimer?: ReturnType<typeof setTimeout>;

  /** Without `fetch`, requests cost the page's thread nothing. */
  constructor(
    { source, fetch }: { source: string | Blob; fetch?: Fetch },
    private readonly listener: StreamListener,
  ) {
    workerUrl ??= URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }));
    this.worker = new Worker(workerUrl, { name: 'octolod' });
    this.worker.onmessage = ({ data }: MessageEvent<FromWorker>) => this.receive(data);
    this.worker.onerror = ({ message }) => {
      listener.onError(
        new OctolodError(
          'worker',
          `the viewer's worker stopped: ${message ?? "the page's content security policy may forbid blob: workers"}`,
        ),
        false,
      );
    };
    const pageFetch = fetch && lendFetch(fetch, this.closing.signal);
    this.post({ type: 'open', source, referrer: location.href, pageFetch }, pageFetch ? [pageFetch] : []);
  }

  /** The budget's bytes are for pages, batches and sheets together. */
  setView(view: View, budget: StreamBudget, sheets?: SheetRequest): void {
    this.status.settled = false;
    clearTimeout(this.viewTimer);
    const send = (): void => {
      this.viewTimer = undefined;
      this.viewSentAt = performance.now();
      this.post({ type: 'view', serial: ++this.serial, view, budget, sheets });
    };
    // The worker would only be woken, to rest again until its next pass.
    const delay = view.moving ? this.viewSentAt + MOVING_PASS_MILLISECONDS - performance.now() : 0;
    if (delay > 0) this.viewTimer = setTimeout(send, delay);
    else send();
  }

  /** The worker sends no update until the one before has been shown. */
  acknowledge(freed: ArrayBuffer[]): void {
    this.post({ type: 'shown', freed }, freed);
  }

  acknowledgeSheets(): void {
    this.post({ type: 'sheets-shown' });
  }

  restartSheets(generation: number): void {
    this.status.settled = false;
    this.post({ type: 'sheets-lost', serial: ++this.serial, generation });
  }

  /** Asks again for the pages that failed. */
  retry(): void {
    this.status.settled = false;
    this.post({ type: 'retry', serial: ++this.serial });
  }

  /** A ray's first hit on the finest data. */
  pick(ray: Ray): Promise<Hit> {
    return this.ask((id) => ({ type: 'pick', id, ray }));
  }

  /** The segments in which the finest data crosses a plane. */
  section(request: SectionRequest): Promise<Float64Array> {
    return this.ask((id) => ({ type: 'section', id, request }));
  }

  dispose(): void {
    this.worker.onmessage = this.worker.onerror = null;
    clearTimeout(this.viewTimer);
    this.worker.terminate();
    this.closing.abort();
    for (const { reject } of this.questions.values()) reject(new OctolodError('aborted', 'the model was closed'));
  }

  private ask<Answer>(question: (id: number) => ToWorker): Promise<Answer> {
    return new Promise((resolve, reject) => {
      if (this.closing.signal.aborted) throw new OctolodError('aborted', 'the model was closed');
      this.questions.set(++this.lastQuestion, { resolve: resolve as (value: unknown) => void, reject });
      this.post(question(this.lastQuestion));
    });
  }

  private post(message: ToWorker, transfer: Transferable[] = []): void {
    this.worker.postMessage(message, transfer);
  }

  private receive(message: FromWorker): void {
    switch (message.type) {
      case 'opened':
        return this.listener.onOpen(message.header);
      case 'failed':
        return this.listener.onError(unpackError(message.error), message.replaced);
      case 'update':
        return this.listener.onUpdate(message.update);
      case 'sheets':
        return this.listener.onSheets(message.update);
      case 'status':
        this.status = {
          ...message.status,
          settled: message.status.settled && message.serial === this.serial && this.viewTimer === undefined,
        };
        return this.listener.onStatus();
      case 'answer':
        if ('error' in message) this.questions.get(message.id)?.reject(unpackError(message.error));
        else this.questions.get(message.id)?.resolve(message.value);
        this.questions.delete(message.id);
    }
  }
}
