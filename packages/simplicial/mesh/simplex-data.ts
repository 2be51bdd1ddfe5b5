import { HEAP } from '../memory.js';
import { LABEL_LIMIT } from '../store/nibble-code.js';
import { LabelRecords } from '../store/records.js';

export const DATA_LIMIT = LABEL_LIMIT - 1;

/**
 * Whole numbers on simplices of any dimension. The record of a simplex's lowest corner, its owner, has the group
 * `[count, ...otherCorners, owner + 1 + value]`. Entries are coded as differences from the owner, hence the offset.
 */
export class SimplexData {
  readonly records: LabelRecords;

  constructor(labels: number) {
    this.records = new LabelRecords(
      labels,
      { headBytes: 4, blockBytes: 8, blocksPerLabel: 0.1, grouped: true, cacheSlots: 1024, usualRoom: 23 },
      HEAP,
    );
  }

  get(simplex: readonly number[]): number | null {
    const { owner, record, group, size } = this.find(simplex);
    return size > 0 ? record[group + size - 1] - owner - 1 : null;
  }

  set(simplex: readonly number[], value: number | null): void {
    const { owner, others, group, size } = this.find(simplex);
    this.records.splice(owner, group, size, value === null ? [] : [simplex.length, ...others, owner + 1 + value]);
  }

  /** A simplex with no data gets an empty group at the end of the record. */
  private find(simplex: readonly number[]): {
    owner: number;
    others: number[];
    record: number[];
    group: number;
    size: number;
  } {
    const [owner, ...others] = [...simplex].sort((a, b) => a - b);
    const record = this.records.list(owner);
    let group = 0;
    while (
      group < record.length &&
      (record[group] !== simplex.length || others.some((corner, i) => record[group + 1 + i] !== corner))
    )
      group += record[group] + 1;
    return { owner, others, record, group, size: group < record.length ? simplex.length + 1 : 0 };
  }
}
