import type { PageAddress, SavedRoots } from '../format/index.js';
import type { Address } from '../wasm/index.js';

/** What a page has while it is resident. */
export interface Residence {
  /** In the kernel's memory. */
  block: Address;
  blockBytes: number;
  /** It is decoded again from these, to change its paint or to find a child's roots. */
  stored: Uint8Array;
  /** Once it has had a resident child. */
  roots?: SavedRoots;
}

/** A page that is resident, or whose parent is. */
export interface KnownPage extends PageAddress {
  /** Of its `PageRecord` in the kernel. */
  record: Address;
  parent?: KnownPage;
  children: KnownPage[];
  /** The leaves that its roots span. */
  firstLeaf: number;
  endLeaf: number;
  residence?: Residence;
  /** The highest rank of a node that needs it, or needs a page below it. */
  rank: number;
  /** The last pass that wanted it. */
  lastWanted: number;
}
