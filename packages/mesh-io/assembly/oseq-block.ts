// Decodes a block of an .oseq file. Each step has its counterpart in ../oseq/block-encoder.ts, and
// ../oseq/prediction.ts explains gates.
import {
  BLOCK_CAPACITY,
  CORNER_TABLE,
  ENTERING_EDGE,
  FIRST_DISTANCE,
  FROM_EARLIER_BLOCK,
  GATE_AT_SECOND,
  GATE_ELSEWHERE,
  GATE_TABLE,
  INDEX_TABLE,
  NO_GATE,
  NON_MANIFOLD,
  NUMBER_LENGTHS,
  RESIDUAL_TABLES,
  THIRD_BEFORE,
  THIRD_NEW,
  THIRD_STATED,
} from '../oseq/constants.js';
import { BAD_CORNER, BAD_GATE, BAD_INDEX, FEWER_VERTICES, MORE_VERTICES, REPEATED_VERTEX } from '../oseq/faults.js';
import {
  checkEnd,
  openStreams,
  readNumber,
  readResiduals,
  readSigned,
  readSymbol,
  refuseUnless,
} from './oseq-symbols.js';
import { checkBounds, groupAt, groupCount, readFaceColours, unpackVertices } from './oseq-values.js';
import { BlockWork } from './oseq-work.js';

/** The latest entering edges out of and into a vertex. Each takes 8 bytes. */
@unmanaged
class OpenEdges {
  after: u16;
  before: u16;
  /** The third corner of the triangle that set `after`. */
  opposite: u16;
}

/** How many of the block's vertices have been read, and how many of those are new to the sequence. */
let seen = 0;
let newVertices = 0;
let earlierIndex: u32 = 0;

/** Returns how many vertices are new. */
export function decodeBlock(work: BlockWork): i32 {
  seen = newVertices = earlierIndex = 0;
  store<u32>(work.usualLengths, 0);
  openStreams(work.streams, work.codedBytes, work.rawBytes, work.tables);
  readTriangles(work);
  refuseUnless(seen === work.vertices, FEWER_VERTICES);
  unpackVertices(work);
  if (work.faceColours !== 0) readFaceColours(work);
  checkEnd();
  checkBounds(work);
  return newVertices;
}

function edgesAt(edges: usize, vertex: i32): OpenEdges {
  return changetype<OpenEdges>(edges + 8 * vertex);
}

function readTriangles(work: BlockWork): void {
  const edges = work.openEdges;
  for (let triangle = 0, third = 0, b = -1, c = -1; triangle < work.triangles; triangle++) {
    const move = readSymbol(third),
      gate = move & 3,
      flags = move >> 4;
    third = (move >> 2) & 3;
    let a: i32;
    if (gate === NO_GATE) {
      a = readCorner(work, seen - 1, seen - 1, seen - 1);
      b = readCorner(work, a, a, a);
      c = readCorner(work, b, b, b);
    } else {
      b = gate === GATE_ELSEWHERE ? seen - 1 - readNumber(GATE_TABLE) : select(b, c, gate === GATE_AT_SECOND);
      refuseUnless(u32(b) < u32(seen), BAD_GATE);
      a = edgesAt(edges, b).after;
      if (third === THIRD_NEW) c = readVertex(work, a, b, edgesAt(edges, b).opposite, 0);
      else if (third === THIRD_STATED) c = readCorner(work, a, b, edgesAt(edges, b).opposite);
      else c = select<i32>(edgesAt(edges, b).before, edgesAt(edges, a).after, third === THIRD_BEFORE);
    }
    refuseUnless(a !== b && b !== c && c !== a, REPEATED_VERTEX);
    store<u32>(work.corners + 6 * triangle, a | (b << 16));
    store<u16>(work.corners + 6 * triangle, c, 4);
    store<u16>(work.flags + 2 * triangle, flags);
    // The first side is nearly always the gate, which leaves.
    if ((flags & 3) === ENTERING_EDGE) addEdge(edges, ENTERING_EDGE, a, b, c);
    addEdge(edges, (flags >> 2) & 3, b, c, a);
    addEdge(edges, (flags >> 4) & 3, c, a, b);
    checkEnd();
  }
}

/** Which edges enter follows no pattern, so to save a branch the others are written too, to a spare entry. */
function addEdge(edges: usize, edge: i32, from: i32, to: i32, opposite: i32): void {
  const tail = edgesAt(edges, select(from, BLOCK_CAPACITY, edge === ENTERING_EDGE));
  tail.after = u16(to);
  tail.opposite = u16(opposite);
  edgesAt(edges, select(to, BLOCK_CAPACITY, edge === ENTERING_EDGE)).before = u16(from);
}

function readCorner(work: BlockWork, a: i32, b: i32, d: i32): i32 {
  const corner = readNumber(CORNER_TABLE);
  refuseUnless(u32(corner) < u32(FIRST_DISTANCE + seen), BAD_CORNER);
  if (corner >= FIRST_DISTANCE) return seen - 1 - (corner - FIRST_DISTANCE);
  if (corner & FROM_EARLIER_BLOCK) {
    earlierIndex += readSigned(INDEX_TABLE);
    refuseUnless(earlierIndex < work.firstIndex, BAD_INDEX);
  }
  return readVertex(work, a, b, d, corner);
}

/** Reads a vertex that the block has not used, whose words are near a + b − d. `traits` are a stated corner's bits. */
function readVertex(work: BlockWork, a: i32, b: i32, d: i32, traits: i32): i32 {
  const vertex = seen++,
    groups = groupCount(work);
  refuseUnless(vertex < work.vertices, MORE_VERTICES);
  for (let group = 0; group < groups; group++) {
    const words = groupAt(work, group),
      usual = work.usualLengths + group;
    const residuals = readResiduals(RESIDUAL_TABLES + NUMBER_LENGTHS * group, load<u8>(usual));
    const sum = i32x4.add(v128.load(words + 16 * a), v128.load(words + 16 * b));
    const predicted = vertex === 0 ? i32x4.splat(0) : i32x4.sub(sum, v128.load(words + 16 * d));
    v128.store(words + 16 * vertex, i32x4.add(predicted, residuals));
    store<u8>(usual, i32x4.extract_lane(residuals, 3));
  }
  const edges = edgesAt(work.openEdges, vertex);
  edges.after = edges.before = edges.opposite = u16(vertex);
  store<u32>(work.indices + 4 * vertex, traits & FROM_EARLIER_BLOCK ? earlierIndex : work.firstIndex + newVertices++);
  store<u8>(work.nonManifold + vertex, i32((traits & NON_MANIFOLD) !== 0));
  return vertex;
}
