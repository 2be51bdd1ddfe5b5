/** Sizes are rounded up to one of this many in each doubling, so that buffers suit other batches. */
const SIZES_PER_DOUBLING = 8;

const sizeAbove = (bytes: number, steps = 0): number =>
  4 * Math.ceil(2 ** ((Math.ceil(SIZES_PER_DOUBLING * Math.log2(bytes)) + steps) / SIZES_PER_DOUBLING - 2));

/** The most that a buffer exceeds its batch by. */
export const BUFFER_SLACK = 2 ** (2 / SIZES_PER_DOUBLING);

/** The buffers of removed batches, for new ones. Touching fresh memory would take a fifth of a pass. */
export class BatchBuffers {
  spareBytes = 0;
  /** Smallest first. */
  private spare: ArrayBuffer[] = [];

  /** In place of any that are left, so that there is never more than one cut's worth. */
  keep(buffers: readonly ArrayBuffer[]): void {
    this.spare = [...buffers].sort((a, b) => a.byteLength - b.byteLength);
    this.spareBytes = buffers.reduce((sum, { byteLength }) => sum + byteLength, 0);
  }

  take(bytes: number): ArrayBuffer {
    const fitting = this.spare.findIndex(({ byteLength }) => byteLength >= bytes);
    if (this.spare[fitting]?.byteLength <= sizeAbove(bytes, 1)) return this.remove(fitting);
    for (let freed = 0; freed < bytes && this.spare.length > 0;)
      freed += this.remove(Math.max(0, Math.min(fitting, this.spare.length - 1))).byteLength;
    return new ArrayBuffer(sizeAbove(bytes));
  }

  private remove(index: number): ArrayBuffer {
    const [buffer] = this.spare.splice(index, 1);
    this.spareBytes -= buffer.byteLength;
    return buffer;
  }
}
