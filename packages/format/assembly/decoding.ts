// The page that is being decoded. `../page-decoder.ts` writes its roots here, and copies the rest out.
import { allocate, allocateZeroed, Doubles, Ints } from '../../geometry/index.js';
import { MAX_PAGE_NODES } from '../coding.js';
import { NodeWords } from './node-words.js';

/** The fields of `../page.ts`. */
@unmanaged
export class Decoding {
  nodes: usize;
  firstLeaf: Doubles;
  leafCount: Doubles;
  firstChild: Ints;
  firstTriangle: Ints;
  frontier: Ints;
  corners: Doubles;
  repeats: Ints;
  faceColours: Ints;
  nodeCount: i32;
  frontierCount: i32;
}

export const page = changetype<Decoding>(allocateZeroed(offsetof<Decoding>()));
page.nodes = allocate(offsetof<NodeWords>() * MAX_PAGE_NODES);
page.firstLeaf = new Doubles(MAX_PAGE_NODES);
page.leafCount = new Doubles(MAX_PAGE_NODES);
page.firstChild = new Ints(MAX_PAGE_NODES);
page.firstTriangle = new Ints(MAX_PAGE_NODES + 1);
page.frontier = new Ints(MAX_PAGE_NODES);
