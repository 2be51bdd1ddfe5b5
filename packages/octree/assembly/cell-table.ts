import { allocate, allocateZeroed } from '../../geometry/index.js';

const GOLDEN_RATIO = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;

/** Numbers cells, given as corners, in order of arrival. */
@unmanaged
export class CellTable {
  count: i32;
  capacity: i32;
  cells: usize;
  /** Open addressing: the address of a cell in `cells`, or zero. */
  slots: usize;
  /** The slots' length in bytes, less that of one. */
  slotMask: usize;

  @inline cell(number: i32): u64 {
    return load<u64>(this.cells + (number << 3));
  }

  /**
   * The cell's number, or the complement of the offset of the slot to `insert` it at. Either way the cell gets its
   * first slot, whose holder moves along: a cell is mostly wanted again soon, and then takes one probe.
   */
  @inline find(cell: u64, first: usize): i32 {
    let slot = first - this.slots;
    for (let holder = load<usize>(first); holder !== 0; holder = load<usize>(this.slots + slot)) {
      if (load<u64>(holder) === cell) {
        this.moveToFirst(holder, first, slot);
        return i32(holder - this.cells) >> 3;
      }
      slot = (slot + 4) & this.slotMask;
    }
    return ~i32(slot);
  }

  /** There must be room. */
  @inline insert(cell: u64, first: usize, slot: usize): i32 {
    assert(this.count < this.capacity);
    const holder = this.cells + (this.count << 3);
    store<u64>(holder, cell);
    this.moveToFirst(holder, first, slot);
    return this.count++;
  }

  @inline moveToFirst(holder: usize, first: usize, slot: usize): void {
    store<usize>(this.slots + slot, load<usize>(first));
    store<usize>(first, holder);
  }
}

/** The address of the slot where the search for a cell starts. */
export function firstSlotOf(cell: u64, slots: usize, slotMask: usize): usize {
  return slots + (usize(((cell ^ (cell >> 29)) * GOLDEN_RATIO) >> 38) & slotMask);
}

export function cellTable(capacity: i32): CellTable {
  const table = changetype<CellTable>(allocateZeroed(offsetof<CellTable>()));
  table.capacity = capacity;
  table.cells = allocate(8 * capacity);
  const bytes = 4 << (33 - clz(capacity));
  table.slotMask = bytes - 4;
  table.slots = allocateZeroed(bytes);
  return table;
}
