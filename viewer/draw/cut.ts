import type { Batch, CutUpdate } from '../../packages/refine/index.js';
import { MORPH_EPOCHS, MORPH_MILLISECONDS } from './vertex-shader.js';

/** Where batches go to be drawn. */
export interface BatchStore {
  upload(batch: Batch): void;
  release(batch: Batch): void;
}

/** A frame uploads for this long. The least bytes keep a busy machine refining, and the most bound the GPU's work. */
const UPLOAD_SHARE = { milliseconds: 2, leastBytes: 3 << 19, mostBytes: 4 << 20 };

const bytesOf = ({ vertices }: Batch): number => vertices.buffer.byteLength;

/** The triangles on screen. An update is uploaded over as many frames as it takes, and then shown all at once. */
export class Cut {
  triangles = 0;
  /** Of the batches on screen and those waiting. */
  bytes = 0;
  epoch = 0;
  /** The index of the field that the batches on screen hold in place of colours. */
  field?: number;
  /** The buffers of the batches that the last update removed. */
  freed: ArrayBuffer[] = [];
  private readonly shown = new Map<number, Batch>();
  private waiting?: CutUpdate;
  /** Batches of the waiting update. */
  private uploaded = 0;
  /** When the latest updates were shown, newest first. */
  private readonly shownAt: number[] = [];

  get batches(): Iterable<Batch> {
    return this.shown.values();
  }

  get isWaiting(): boolean {
    return this.waiting !== undefined;
  }

  isMorphing(now: number): boolean {
    return now - this.shownAt[0] < MORPH_MILLISECONDS;
  }

  finishMorphs(): void {
    this.shownAt.length = 0;
  }

  /** How far the vertices of each recent epoch have come, newest first. */
  morphWeights(now: number): number[] {
    return Array.from({ length: MORPH_EPOCHS }, (_, age) => {
      const share = Math.min(1, (now - (this.shownAt[age] ?? -Infinity)) / MORPH_MILLISECONDS);
      return share * share * (3 - 2 * share);
    });
  }

  /** Only once the one before is on screen. */
  receive(update: CutUpdate): void {
    this.waiting = update;
    for (const batch of update.batches) this.bytes += bytesOf(batch);
  }

  /** Does one frame's share of the work, and returns whether the waiting update is now on screen. */
  advance(store: BatchStore, now: number): boolean {
    const { waiting } = this;
    if (!waiting) return false;
    const deadline = performance.now() + UPLOAD_SHARE.milliseconds;
    for (let sent = 0; this.uploaded < waiting.batches.length;) {
      if (sent >= (performance.now() < deadline ? UPLOAD_SHARE.mostBytes : UPLOAD_SHARE.leastBytes)) return false;
      const batch = waiting.batches[this.uploaded++];
      store.upload(batch);
      sent += bytesOf(batch);
    }
    this.commit(waiting, store, now);
    return true;
  }

  private commit(update: CutUpdate, store: BatchStore, now: number): void {
    this.freed = [];
    for (const id of update.removed) {
      const old = this.shown.get(id) as Batch;
      this.shown.delete(id);
      this.bytes -= bytesOf(old);
      store.release(old);
      this.freed.push(old.vertices.buffer);
    }
    for (const batch of update.batches) this.shown.set(batch.id, batch);
    // The first picture has nothing to grow from.
    this.shownAt.unshift(this.epoch === 0 ? -Infinity : now);
    this.shownAt.length = Math.min(this.shownAt.length, MORPH_EPOCHS);
    this.triangles = update.triangles;
    this.epoch = update.epoch;
    this.field = update.field;
    this.waiting = undefined;
    this.uploaded = 0;
  }
}
