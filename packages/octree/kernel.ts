// The hot loops of a build run as WebAssembly, from assembly/, in the memory of the task's arena.
import { readFileSync } from 'node:fs';
import type { Arena } from '../disk/index.js';
import { noAddressSpace, type PageSettings } from '../format/index.js';
import type { CellRange } from './tile-plan.js';

/** An offset in the arena: of an array, or of a structure that only the kernel reads. */
export type Address = number;

/** Each function is described where assembly/ defines it. */
export interface Kernel {
  configure(depth: number, latticeDepth: number, coloured: boolean, faceColoured: boolean): void;
  startRange(x: number, y: number, z: number): void;
  endRange(x: number, y: number, z: number): void;

  snap(positions: Address, colours: Address, count: number, grid: Address, box: Address, records: Address): void;
  route(records: Address, count: number, coloured: boolean, index: Address, copies: Address, tiles: Address): number;

  openClusters(capacity: number, kept: Address, keptCapacity: number): void;
  openSums(): void;
  addRecords(records: Address, count: number, kept: number): number;
  keptCount(): number;
  clusterCount(): number;
  writeClusterCodes(codes: Address): void;

  openForest(capacity: number): void;
  addLeaves(order: Address, numbers: Address, boundary: Address): number;
  pullLeaves(order: Address): number;
  assignTriangles(count: number, numbers: Address, leaves: number): number;
  rootAt(index: number): Address;
  addTop(root: Address): Address;
  unpagedUnder(node: Address): number;
  firstLeafOf(node: Address): number;
  endLeafOf(node: Address): number;

  makeCrown(budget: number): Address;
  crownLinks(crown: Address): Address;
  pullCrown(crown: Address, leafBase: number, next: Address): void;
  attachTriangles(crown: Address, leafBase: number, links: Address): void;

  pageRoots(): Address;
  fillPage(roots: number, budget: number): void;
  writeFrontier(start: Address): Address;
  encodeFilledPage(wide: boolean, spans: Address): void;
}

/** Its constants lie at the start of the memory, and take under a quarter of this. */
const STATIC_BYTES = 2 ** 14;

let compiled: WebAssembly.Module | undefined;

/** The arena must be empty. */
export function loadKernel(arena: Arena): Kernel {
  if (!arena.memory) throw noAddressSpace();
  arena.uint8(STATIC_BYTES).fill(0);
  compiled ??= new WebAssembly.Module(readFileSync(new URL('./kernel.wasm', import.meta.url)));
  const imports = { env: { memory: arena.memory }, host: { allocate: (bytes: number): Address => arena.take(bytes) } };
  return new WebAssembly.Instance(compiled, imports).exports as unknown as Kernel;
}

/** A kernel for the trees over a range of cells. */
export function loadTreeKernel(
  arena: Arena,
  { depth, latticeDepth, colouring }: PageSettings,
  { start, end }: CellRange,
): Kernel {
  const kernel = loadKernel(arena);
  kernel.configure(depth, latticeDepth, colouring !== 'none', colouring === 'face');
  kernel.startRange(...start);
  if (end) kernel.endRange(...end);
  return kernel;
}
