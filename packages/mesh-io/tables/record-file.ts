import { FileWriter, type Arena } from '../../disk/index.js';
import { viewOf } from './scalar.js';

const BUFFER_BYTES = 2 ** 18;

/** Appends small records to a scratch file, which is made only if there are any. */
export class RecordFile {
  readonly view: DataView;
  private readonly bytes: Uint8Array;
  private file?: FileWriter;
  private used = 0;

  constructor(
    readonly path: string,
    arena: Arena,
  ) {
    this.bytes = arena.uint8(BUFFER_BYTES);
    this.view = viewOf(this.bytes);
  }

  get size(): number {
    return (this.file?.position ?? 0) + this.used;
  }

  /** Returns where in `view` to write the next record. */
  reserve(bytes: number): number {
    if (this.used + bytes > BUFFER_BYTES) this.flush();
    this.used += bytes;
    return this.used - bytes;
  }

  finish(): void {
    if (this.used > 0) this.flush();
    this.file?.finish();
  }

  discard(): void {
    this.file?.discard();
  }

  private flush(): void {
    (this.file ??= new FileWriter(this.path)).write(this.bytes.subarray(0, this.used));
    this.used = 0;
  }
}
