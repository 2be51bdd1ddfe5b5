// The entry point of the worker. It reads one model, and refines it for each view that it is sent.
import { OctolodError, packError } from '../../packages/errors/index.js';
import {
  BlobSource,
  CachedSource,
  HttpSource,
  openModel,
  readFinest,
  Refiner,
  type ByteSource,
  type Model,
  type Fetch,
  type View,
} from '../../packages/refine/index.js';
import { MORPH_MILLISECONDS } from '../draw/vertex-shader.js';
import { finestSection } from '../section/finest-section.js';
import type { SheetUpdate } from '../texturing/gpu-layout.js';
import { SheetFeed } from '../texturing/sheet-feed.js';
import { refinerBudget } from './budget.js';
import { borrowFetch } from './lent-fetch.js';
import { Pacing } from './pacing.js';
import type { FromWorker, ToWorker } from './protocol.js';

/** Between slices the worker reads its messages, so a new view preempts an old one. */
const SLICE_MILLISECONDS = 12;
/** A collapse also waits for its update to reach the screen. */
const COLLAPSE_MILLISECONDS = MORPH_MILLISECONDS + 70;
const REREAD_DELAYS = [200, 600];

type Source = HttpSource | BlobSource;

const post = (message: FromWorker, transfer: Transferable[] = []): void => postMessage(message, { transfer });

function postSheets(update: SheetUpdate): void {
  const owned = update.uploads.flatMap(({ picture, cells }) => (picture ? [picture, cells.buffer] : [cells.buffer]));
  post({ type: 'sheets', update }, [update.bricks.buffer, ...owned]);
}

/** A reply that fails its checks may have been damaged on the way. */
async function patiently<Result>(read: () => Promise<Result>, source: ByteSource): Promise<Result> {
  for (const delay of REREAD_DELAYS) {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof OctolodError && error.code === 'corrupt')) throw error;
      source.discard?.({ offset: 0, length: Infinity });
      await new Promise((resolve) => setTimeout(resolve, delay));
    }
  }
  return read();
}

class Refinery {
  private readonly refiner: Refiner;
  private readonly sheets?: SheetFeed;
  /** Unlike a timer, a message to oneself is not delayed by 4 ms. */
  private readonly alarm = new MessageChannel();
  private scheduled = false;
  private readonly pacing = new Pacing();
  private rest?: ReturnType<typeof setTimeout>;
  private serial = 0;
  private view?: View;
  /** Refining further ahead of the screen would only pile up batches that are stale when shown. */
  private awaitsShowing = false;
  private diagnosing = false;
  /** Whether the last report kept back that the cut has settled. */
  private withheld = false;
  private openTurnstile = (): void => undefined;

  constructor(
    private readonly model: Model,
    /** What the model's own source reads from, when that is a cache. */
    private readonly source: Source,
  ) {
    // Holds reads back while the first picture is on its way to the screen.
    const turnstile = new Promise<void>((resolve) => {
      this.openTurnstile = resolve;
    });
    const read: ByteSource['read'] = (...range) => turnstile.then(() => model.source.read(...range));
    const gated = {
      ...model,
      source: { read, concurrency: model.source.concurrency, discard: model.source.discard?.bind(model.source) },
    };
    const events = { onWake: () => this.schedule(), onError: (error: Error) => void this.diagnose(error) };
    this.refiner = new Refiner(gated, { ...events, compact: true, collapseMilliseconds: COLLAPSE_MILLISECONDS });
    if (model.header.texture !== undefined) this.sheets = new SheetFeed(gated, { ...events, onUpdate: postSheets });
    this.alarm.port1.onmessage = () => this.work();
    this.report();
  }

  receive(message: Exclude<ToWorker, { type: 'open' }>): void {
    if (message.type === 'pick') return void this.answer(message.id, () => readFinest(this.model, message.ray));
    if (message.type === 'section')
      return void this.answer(message.id, () => finestSection(this.model, message.request));
    if (message.type === 'shown') {
      this.awaitsShowing = false;
      this.refiner.recycle(message.freed);
      this.openTurnstile();
    } else if (message.type === 'view') {
      this.serial = message.serial;
      const budget = this.sheets?.setView(message.view, message.budget, message.sheets) ?? message.budget;
      this.refiner.setBudget(refinerBudget(budget, this.model.header));
      this.setView(message.view);
      if (this.model.source instanceof CachedSource) this.model.source.bytes = message.budget.storageBytes;
      this.pacing.moving = message.view.moving === true;
    } else if (message.type === 'sheets-shown') {
      this.sheets?.streamer.acknowledge();
    } else if (message.type === 'sheets-lost') {
      this.serial = message.serial;
      this.sheets?.streamer.restart(message.generation);
    } else {
      this.serial = message.serial;
      this.refiner.retry();
      this.sheets?.streamer.retry();
    }
    this.schedule();
  }

  private setView(view: View): void {
    this.view = view;
    this.refiner.setView(this.sheets?.geometryView(view) ?? view);
  }

  private schedule(): void {
    if (!this.scheduled) this.alarm.port2.postMessage(undefined);
    this.scheduled = true;
  }

  private work(): void {
    const { refiner, pacing } = this;
    this.scheduled = false;
    clearTimeout(this.rest);
    if (this.view && this.sheets?.outdatesView) this.setView(this.view);
    const now = performance.now(),
      passDelay = pacing.passDelay(now),
      updateDelay = pacing.updateDelay(now, refiner.fetching);
    refiner.holdsCut = this.awaitsShowing || updateDelay > 0;
    const works = refiner.inPass || (refiner.busy && passDelay <= 0);
    if (works) this.refineSome();
    this.sheets?.work(refiner);
    const delay = refiner.busy ? passDelay : updateDelay;
    if (works) this.schedule();
    else if (delay > 0 && !refiner.settled) this.rest = setTimeout(() => this.schedule(), delay);
    if (refiner.busy) return;
    if (!this.awaitsShowing) this.openTurnstile();
    if (!works) this.report();
  }

  private refineSome(): void {
    const update = this.refiner.refine(SLICE_MILLISECONDS),
      now = performance.now();
    if (!this.refiner.inPass) this.pacing.notePassEnd(now);
    if (!update) return;
    this.awaitsShowing = true;
    this.pacing.noteUpdate(now);
    post(
      { type: 'update', update },
      update.batches.map(({ vertices }) => vertices.buffer),
    );
    this.report();
  }

  private report(): void {
    const {
      refiner: { residentBytes, spareBytes },
      source: { bytesFetched, requests },
    } = this;
    const sheets = this.sheets?.streamer;
    const settled = this.refiner.settled && this.sheets?.isSettled(this.refiner) !== false;
    this.withheld = settled && this.diagnosing;
    post({
      type: 'status',
      serial: this.serial,
      status: {
        settled: settled && !this.withheld,
        lacking: this.refiner.lacking || sheets?.lacking === true,
        showsBacks: this.refiner.surface.showsBacks,
        residentBytes: residentBytes + spareBytes + (sheets?.residentBytes ?? 0),
        bytesFetched,
        requests,
      },
    });
  }

  private async answer(id: number, find: () => Promise<unknown>): Promise<void> {
    try {
      const value = await patiently(find, this.model.source);
      this.report();
      post({ type: 'answer', id, value });
    } catch (error) {
      post({ type: 'answer', id, error: packError(error) });
      await this.diagnose(error);
    }
  }

  /** Any failure may mean that the file was replaced. */
  private async diagnose(error: unknown): Promise<void> {
    if (this.diagnosing) return;
    this.diagnosing = true;
    const replaced = this.source instanceof HttpSource && (await this.source.wasReplaced());
    this.diagnosing = false;
    post({ type: 'failed', error: packError(error), replaced });
    if (this.withheld) this.report();
  }
}

let refinery: Refinery | undefined;

async function open({ source: given, referrer, pageFetch }: Extract<ToWorker, { type: 'open' }>): Promise<void> {
  // A worker that was made from a blob sends no Referer by itself, and hotlink protection would refuse it.
  const ownFetch: Fetch = (url, init) => fetch(url, { ...init, referrer });
  const source =
    typeof given === 'string'
      ? new HttpSource(given, { fetch: pageFetch ? borrowFetch(pageFetch) : ownFetch })
      : new BlobSource(given);
  const cached = source instanceof HttpSource ? new CachedSource(source, { bytes: 0 }) : source;
  const model = await patiently(() => openModel(cached), cached);
  if (source instanceof HttpSource) source.size = model.header.fileSize;
  refinery = new Refinery(model, source);
  post({ type: 'opened', header: model.header });
}

onmessage = ({ data }: MessageEvent<ToWorker>) => {
  if (data.type === 'open')
    open(data).catch((error: unknown) => post({ type: 'failed', error: packError(error), replaced: false }));
  else refinery?.receive(data);
};
