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
import { checkEnd, openStreams, readNumber, readSigned, readSymbol, refuseUnless, unzigzag } from './oseq-symbols.js';
import { checkBounds, readFaceColours, unpackVertices, vertexBytes } from './oseq-values.js';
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
/** A byte for each group of words: a running mean of its residuals' lengths, which chooses their table. */
let usualLengths = 0;

/** Returns how many vertices are new. */
export function decodeBlock(work: BlockWork): i32 {
  seen = newVertices = earlierIndex = usualLengths = 0;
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
    addEdge(edges, flags & 3, a, b, c);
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
    stride = vertexBytes(work);
  refuseUnless(vertex < work.vertices, MORE_VERTICES);
  for (let group = 0, at = work.vertexWords; 12 * group < stride; group++) {
    let usual = (usualLengths >> (8 * group)) & 255;
    usualLengths -= usual << (8 * group);
    for (const end = at + 12; at < end; at += 4) {
      const predicted =
        vertex === 0 ? 0 : load<i32>(at + stride * a) + load<i32>(at + stride * b) - load<i32>(at + stride * d);
      const residual = readNumber(RESIDUAL_TABLES + NUMBER_LENGTHS * group + usual);
      store<i32>(at + stride * vertex, predicted + unzigzag(residual));
      usual = (usual + 32 - clz(residual)) >> 1;
    }
    usualLengths += usual << (8 * group);
  }
  const edges = edgesAt(work.openEdges, vertex);
  edges.after = edges.before = edges.opposite = u16(vertex);
  store<u32>(work.indices + 4 * vertex, traits & FROM_EARLIER_BLOCK ? earlierIndex : work.firstIndex + newVertices++);
  store<u8>(work.nonManifold + vertex, i32((traits & NON_MANIFOLD) !== 0));
  return vertex;
}
