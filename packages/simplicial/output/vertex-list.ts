import type { Memory } from '../memory.js';
import type { InputPoints } from '../input-points.js';

const UNUSED = -1;

/** The points that a result uses, in the input's order and then in the order they were made. */
export interface VertexList {
  /** By label. */
  coordinates: Float64Array;
  /** Each vertex's label. */
  labels: Int32Array;
  /** Each label's vertex number, if it has one. */
  numbers: Int32Array;
  /** By vertex number. */
  colours?: Uint32Array;
}

/** Takes over the points' sources and colours. */
export function listVertices(
  { count, coordinates, sources, colours }: InputPoints,
  labelCount: number,
  isUsed: (label: number) => boolean,
  memory: Memory,
): VertexList {
  const labels = memory.int32(count).fill(UNUSED);
  for (let label = 0; label < labelCount; label++) if (isUsed(label)) labels[sources[label]] = label;
  let used = 0;
  for (let point = 0; point < count; point++) {
    const label = labels[point];
    if (label === UNUSED) continue;
    if (colours) colours[used] = colours[point];
    sources[label] = used;
    labels[used++] = label;
  }
  return { coordinates, labels: labels.subarray(0, used), numbers: sources, colours };
}
