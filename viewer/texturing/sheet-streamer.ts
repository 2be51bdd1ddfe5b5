// In the worker: fetches the sheets that a view needs, decodes them, and decides which the GPU holds.
import { OctolodError } from '../../packages/errors/index.js';
import { PageLoader, type ByteSource, type LoaderEvents } from '../../packages/refine/index.js';
import { decodeSheet, isPlain, SheetIndex } from '../../packages/sheets/index.js';
import type { SheetEntry, SheetRange, TextureInfo } from '../../packages/sheets/index.js';
import { LAYER_SLOTS, MOST_SLOTS, SLOT_BYTES, type SheetUpdate, type SheetUpload } from './gpu-layout.js';
import { Selection, type Demand } from './selection.js';
import { brickTable, cellTable } from './tables.js';

/** Of the budget. A sheet as fetched is a thirtieth of its size on the GPU, so many more can wait in that form. */
const SHARES = { slots: 0.82, fetched: 0.08, index: 0.06 };
/** One level of the whole model, of at most this size, is always there, so that no move reveals a bare surface. */
const BASE_BYTES = 24_000;
/** More would hold up a frame. */
const SHEETS_PER_UPDATE = 24;
const FIRST_RANK = Number.MAX_SAFE_INTEGER;

/** A sheet, or a page of the index. */
interface Piece extends SheetRange {
  rank: number;
  /** The last selection that wanted it. */
  wantedIn: number;
  entry?: SheetEntry;
  bytes?: Uint8Array;
  slot?: number;
}

type SheetPiece = Piece & { entry: SheetEntry };

export interface StreamerEvents extends LoaderEvents {
  onUpdate(update: SheetUpdate): void;
}

export class SheetStreamer {
  /** Whether a sheet has shown that some of the model has no texture. */
  sawPlainSurface = false;
  private readonly index: SheetIndex;
  private readonly loader: PageLoader<Piece>;
  /** By offset. */
  private readonly pieces = new Map<number, Piece>();
  /** Highest rank first. */
  private wanted: Piece[] = [];
  private slots: (SheetPiece | undefined)[] = [];
  private selections = 0;
  private budget = 0;
  private generation = 0;
  private tableBytes = 0;
  private stale = true;
  /** From the start of an update's decoding until the page has applied it. */
  private updating = false;

  /** `section` reads from the start of the sheet section. */
  constructor(
    private readonly texture: TextureInfo,
    section: ByteSource,
    private readonly events: StreamerEvents,
  ) {
    this.index = new SheetIndex(texture.index);
    this.loader = new PageLoader(section, events);
  }

  get settled(): boolean {
    return !this.stale && !this.updating && this.loader.idle && this.ready.length === 0;
  }

  get lacking(): boolean {
    return this.loader.lacking;
  }

  get residentBytes(): number {
    return this.slots.length * SLOT_BYTES + this.tableBytes + this.fetchedBytes + this.index.residentBytes;
  }

  /** Wanted and fetched, but not on the GPU. */
  private get ready(): SheetPiece[] {
    return this.wanted.filter((piece): piece is SheetPiece => !!piece.bytes && piece.slot === undefined);
  }

  private get fetchedBytes(): number {
    let sum = 0;
    for (const { bytes } of this.pieces.values()) sum += bytes?.length ?? 0;
    return sum;
  }

  private get mostSlots(): number {
    const layers = Math.max(1, Math.floor((SHARES.slots * this.budget) / SLOT_BYTES / LAYER_SLOTS ** 2));
    return Math.min(MOST_SLOTS, layers * LAYER_SLOTS ** 2);
  }

  setBudget(bytes: number): void {
    this.stale ||= bytes !== this.budget;
    this.budget = bytes;
    if (this.slots.length > this.mostSlots) this.emptySlots();
  }

  /** The samples have changed. */
  invalidate(): void {
    this.stale = true;
  }

  /** Sheets that have failed may then be due another try. */
  noteNewView(): void {
    this.loader.noteNewView();
  }

  retry(): void {
    this.loader.forgetFailures();
    this.stale = true;
  }

  /** The page has applied the last update. */
  acknowledge(): void {
    this.updating = false;
  }

  /** The page has a new, empty context. */
  restart(generation: number): void {
    this.generation = generation;
    this.emptySlots();
  }

  /** Does what can be done now. Without a demand, no sheet is wanted. */
  work(demand?: Demand): void {
    this.takeArrivals();
    if (this.stale) this.select(demand);
    this.stale = false;
    this.loader.want(this.wanted.filter(({ bytes }) => !bytes));
    const { ready } = this;
    if (ready.length > 0 && !this.updating) void this.update(ready.slice(0, SHEETS_PER_UPDATE));
  }

  private emptySlots(): void {
    for (const piece of this.slots) if (piece) piece.slot = undefined;
    this.slots = [];
    this.stale = true;
  }

  private takeArrivals(): void {
    for (const [piece, bytes] of this.loader.arrived) {
      try {
        // A copy, or it would keep the whole reply in memory.
        if (piece.entry) piece.bytes = bytes.slice();
        else this.index.add(piece, bytes);
        this.stale ||= !piece.entry;
      } catch (error) {
        this.fail(piece, error);
      }
    }
    this.loader.arrived.clear();
  }

  private fail(piece: Piece, error: unknown): void {
    piece.bytes = undefined;
    this.stale = true;
    if (this.loader.fail(piece, error)) this.events.onError(error as Error);
  }

  private select(demand?: Demand): void {
    const { index } = this;
    const selection = new Selection(index, this.texture.finestLevel, ({ offset }) =>
      this.isHeld(this.pieces.get(offset)),
    );
    if (demand) {
      selection.choose(demand);
      const base = index.wholeLevel(BASE_BYTES);
      if (Array.isArray(base)) for (const sheet of base) selection.sheets.set(sheet, FIRST_RANK);
      else selection.pages.add(base);
    }
    this.selections++;
    // Coarser sheets gain more, so they come first, and stay where the budget binds.
    const sheets = [...selection.sheets].sort((a, b) => b[1] - a[1]).slice(0, this.mostSlots);
    this.wanted = [
      ...[...selection.pages].map((page) => this.want(page, FIRST_RANK)),
      ...sheets.map(([entry, gain]) => Object.assign(this.want(entry, gain), { entry })),
    ];
    this.forgetUnwanted();
  }

  private isHeld(piece: Piece | undefined): boolean {
    return piece !== undefined && (piece.bytes !== undefined || this.loader.isOnItsWay(piece));
  }

  private want({ offset, length, checksum }: SheetRange, rank: number): Piece {
    const piece = this.pieces.get(offset) ?? { offset, length, checksum, rank, wantedIn: 0 };
    this.pieces.set(offset, piece);
    return Object.assign(piece, { rank, wantedIn: this.selections });
  }

  private forgetUnwanted(): void {
    this.index.trim(SHARES.index * this.budget);
    let excess = this.fetchedBytes - SHARES.fetched * this.budget;
    const idle = [...this.pieces.values()].filter(
      ({ wantedIn, slot }) => wantedIn < this.selections && slot === undefined,
    );
    for (const piece of idle.sort((a, b) => a.wantedIn - b.wantedIn)) {
      if (this.isHeld(piece) && (excess <= 0 || !piece.bytes)) continue;
      this.pieces.delete(piece.offset);
      excess -= piece.bytes?.length ?? 0;
    }
  }

  private async update(pieces: SheetPiece[]): Promise<void> {
    this.updating = true;
    const decoded = await Promise.all(
      pieces.map((piece) => this.decode(piece).catch((error: unknown) => void this.fail(piece, error))),
    );
    const uploads: SheetUpload[] = [];
    pieces.forEach((piece, at) => {
      const upload = decoded[at];
      if (upload && piece.wantedIn === this.selections) uploads.push({ ...upload, slot: this.place(piece) });
      else upload?.picture?.close();
    });
    if (uploads.length === 0) {
      this.updating = false;
      return this.events.onWake();
    }
    const bricks = brickTable(this.slots.map((piece) => piece?.entry));
    const levels = this.slots.reduce((bits, piece) => bits | (piece ? 1 << piece.entry.level : 0), 0);
    this.tableBytes = bricks.byteLength;
    this.events.onUpdate({ generation: this.generation, slots: this.slots.length, uploads, bricks, levels });
  }

  private async decode({ bytes, entry }: SheetPiece): Promise<Omit<SheetUpload, 'slot'>> {
    const { sides, jpeg } = decodeSheet(bytes as Uint8Array, entry);
    this.sawPlainSurface ||= sides.some(({ patches }) => patches.some(isPlain));
    const picture =
      jpeg &&
      (await createImageBitmap(new Blob([jpeg], { type: 'image/jpeg' }), { colorSpaceConversion: 'none' }).catch(
        (cause: unknown) => {
          throw new OctolodError('corrupt', `the sheet at byte ${entry.offset} of the texture is no JPEG`, { cause });
        },
      ));
    return { cells: cellTable(sides), picture };
  }

  /** Takes a free slot, or a new one, or that of the sheet that has gone unwanted for longest. */
  private place(piece: SheetPiece): number {
    const { slots } = this;
    const wantedIn = (slot: number): number => slots[slot]?.wantedIn ?? -1;
    let slot = slots.reduce((oldest, _, at) => (wantedIn(at) < wantedIn(oldest) ? at : oldest), 0);
    // Room for twice the view lets a visitor turn back without a wait, and no more memory is taken than that.
    const roomy = Math.min(this.mostSlots, 2 * this.wanted.length);
    if (slots.length === 0 || (slots[slot] && slots.length < roomy)) {
      slot = slots.length;
      const layers = Math.ceil(Math.max(1.5 * slot, this.wanted.length) / LAYER_SLOTS ** 2);
      while (slots.length < Math.min(this.mostSlots, layers * LAYER_SLOTS ** 2)) slots.push(undefined);
    }
    const evicted = slots[slot];
    if (evicted) evicted.slot = undefined;
    slots[slot] = piece;
    return (piece.slot = slot);
  }
}
