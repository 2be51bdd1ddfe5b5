import { allocate, allocateZeroed } from '../../geometry/index.js';

const GOLDEN_RATIO = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;

/** Numbers cells, given as corners, in order of arrival. */
@unmanaged
export class CellTable {
  count: i32;
  capacity: i32;
  cells: usize;
  /** Open addressing: a cell's number plus one, or zero. */
  slots: usize;
  slotBits: i32;

  @inline cell(number: i32): u64 {
    return load<u64>(this.cells + (number << 3));
  }

  @inline firstSlotOf(cell: u64): i32 {
    return i32(((cell ^ (cell >> 29)) * GOLDEN_RATIO) >> (64 - this.slotBits));
  }

  /** Without a branch: the number of some cell, which is likely to be this one if it is there. */
  @inline guess(cell: u64): i32 {
    return max(0, load<i32>(this.slots + (this.firstSlotOf(cell) << 2)) - 1);
  }

  /** The cell's number, or the complement of the slot to `insert` it at. */
  @inline find(cell: u64): i32 {
    let slot = this.firstSlotOf(cell);
    let number = load<i32>(this.slots + (slot << 2)) - 1;
    while (number >= 0 && this.cell(number) !== cell) {
      slot = (slot + 1) & ((1 << this.slotBits) - 1);
      number = load<i32>(this.slots + (slot << 2)) - 1;
    }
    return select(number, ~slot, number >= 0);
  }

  /** There must be room. */
  @inline insert(slot: i32, cell: u64): i32 {
    assert(this.count < this.capacity);
    store<u64>(this.cells + (this.count << 3), cell);
    store<i32>(this.slots + (slot << 2), ++this.count);
    return this.count - 1;
  }
}

export function cellTable(capacity: i32): CellTable {
  const table = changetype<CellTable>(allocateZeroed(offsetof<CellTable>()));
  table.capacity = capacity;
  table.cells = allocate(8 * capacity);
  table.slotBits = 33 - clz(capacity);
  table.slots = allocateZeroed(4 << table.slotBits);
  return table;
}
