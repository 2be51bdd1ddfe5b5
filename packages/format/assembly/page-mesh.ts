// The mesh that a page refines. It starts as the triangles that the page inherits, on its roots, and each expansion
// moves corners down to children and adds triangles.
//
// The page's span is the leaves from its first root to its last. Its vertices are numbered: first its nodes, then
// `outside`, which stands for everything beyond the span, and then the leaves in the gaps between the roots.
import { address, allocate, element, Ints, keepLoads } from '../../geometry/index.js';
import { MAX_PAGE_TRIANGLES, MAX_START_VERTICES } from '../coding.js';
import { firstLeafAt, leafCountAt, page } from './page-arrays.js';
import { ENCODING, expect } from './side.js';
import { Triangle } from './tree.js';

@unmanaged
export class Corner {
  /** For the encoder, the leaf. For the decoder, what it knows of the leaf, counted from the vertex's first. */
  leaf: i64;
  vertex: Vertex;
  /** The next corner at that vertex. */
  link: Corner;

  /** In winding order. A triangle's three corners start on a multiple of 64 bytes. */
  @inline get next(): Corner {
    return changetype<Corner>(address(this) + select(-32, 16, (address(this) & 32) !== 0));
  }

  @inline get previous(): Corner {
    return changetype<Corner>(address(this) + select(-16, 32, (address(this) & 48) !== 0));
  }
}

export const NO_CORNER = changetype<Corner>(0);

/** Three corners, and then these. */
@unmanaged
export class HeldTriangle {
  first: v128;
  second: v128;
  third: v128;
  /** As in `HandedDown`. */
  origin: i32;
  heir: i32;

  @inline corner(index: i32): Corner {
    return element<Corner>(address(this), index);
  }
}

/**
 * A triangle that a page gives to a child. Its corners count the child's start vertices, or are -1 outside its span.
 */
@unmanaged
export class HandedDown {
  median: i32;
  next: i32;
  previous: i32;
  /**
   * For the encoder, the `Triangle`. For the decoder, `tiersUp * MAX_PAGE_TRIANGLES + index` in the triangle's page.
   */
  origin: i32;
}

@unmanaged
export class Vertex {
  firstLeaf: i64;
  leafCount: i64;
  corners: Corner;
  /** Free for each step to use. It starts at 0. */
  mark: i32;
}

@unmanaged
export class PageMesh {
  spanStart: i64;
  spanEnd: i64;
  vertices: usize;
  vertexCount: i32;
  outside: Vertex;
  /** The numbers of the roots and the leaves between them, in leaf order. Entry -1 is that of `outside`. */
  startVertices: Ints;
  startCount: i32;
  /** The inherited ones, and then the page's own. */
  triangles: usize;
  triangleCount: i32;
  capacity: i32;
}

export const mesh = changetype<PageMesh>(memory.data(i32(offsetof<PageMesh>()), 8));

export function vertexAt(index: i32): Vertex {
  return element<Vertex>(mesh.vertices, index);
}

export function heldAt(index: i32): HeldTriangle {
  return changetype<HeldTriangle>(mesh.triangles + (index << 6));
}

/** For the encoder: one of the page's own triangles, in its tree. */
export function ownSource(index: i32): Triangle {
  return changetype<Triangle>(heldAt(page.inheritedCount + index).origin);
}

/** The corner's leaf, or for the decoder the first that it may be. */
export function leafOf(corner: Corner): i64 {
  return ENCODING ? corner.leaf : corner.vertex.firstLeaf + corner.leaf;
}

export function attach(corner: Corner, vertex: Vertex): void {
  corner.vertex = vertex;
  corner.link = vertex.corners;
  vertex.corners = corner;
}

/** The caller attaches its corners. */
export function addHeld(): HeldTriangle {
  expect(mesh.triangleCount < mesh.capacity, 'it has more triangles than it says');
  return heldAt(mesh.triangleCount++);
}

/** The page's nodes and its number of triangles must be known. */
export function openMesh(): void {
  openVertices();
  mesh.capacity = page.inheritedCount + page.triangleCount;
  expect(mesh.capacity <= MAX_PAGE_TRIANGLES, 'it has too many triangles');
  mesh.triangles = (allocate(64 * mesh.capacity + 64) + 63) & ~63;
  mesh.triangleCount = 0;
  if (ENCODING) fetchOrigins();
  for (let at = 0; at < page.inheritedCount; at++) {
    const given = element<HandedDown>(page.inherited, at),
      triangle = addHeld();
    triangle.origin = given.origin;
    inheritCorner(triangle, 0, given.median);
    inheritCorner(triangle, 1, given.next);
    inheritCorner(triangle, 2, given.previous);
  }
}

function inheritCorner(triangle: HeldTriangle, index: i32, start: i32): void {
  expect(start >= -1 && start < mesh.startCount, 'its roots do not fit its parent page');
  const corner = triangle.corner(index);
  corner.leaf = ENCODING ? changetype<Triangle>(triangle.origin).corner(index) : start >> 31;
  attach(corner, vertexAt(mesh.startVertices[start]));
}

function fetchOrigins(): void {
  let touched = 0;
  for (let at = 0; at < page.inheritedCount; at++) touched ^= load<i32>(element<HandedDown>(page.inherited, at).origin);
  keepLoads(touched);
}

function openVertices(): void {
  const roots = page.rootCount,
    nodes = page.nodeCount;
  mesh.spanStart = firstLeafAt(0);
  mesh.spanEnd = firstLeafAt(roots - 1) + leafCountAt(roots - 1);
  let between = mesh.spanEnd - mesh.spanStart;
  for (let root = 0; root < roots; root++) between -= leafCountAt(root);
  expect(u64(between) <= u64(MAX_START_VERTICES - roots), 'it has too many leaves between its roots');
  const vertices = (mesh.vertices = allocate(offsetof<Vertex>() * (nodes + 1 + i32(between)))),
    starts = (mesh.startVertices = changetype<Ints>(allocate(4 * (1 + roots + i32(between))) + 4));
  for (let node = 0; node < nodes; node++)
    setVertex(element<Vertex>(vertices, node), firstLeafAt(node), leafCountAt(node));
  mesh.outside = vertexAt(nodes);
  // For the encoder it runs on from the span's end, wraps around, and stops at the span's start.
  setVertex(mesh.outside, ENCODING ? mesh.spanEnd : 0, ENCODING ? mesh.spanStart - mesh.spanEnd : 1);
  store<i32>(address(starts) - 4, nodes);
  let count = nodes + 1,
    startCount = 0;
  for (let root = 0, leaf = mesh.spanStart; root < roots; leaf += vertexAt(root++).leafCount) {
    for (; leaf < vertexAt(root).firstLeaf; leaf++) {
      starts[startCount++] = count;
      setVertex(vertexAt(count++), leaf, 1);
    }
    starts[startCount++] = root;
  }
  mesh.vertexCount = count;
  mesh.startCount = startCount;
}

function setVertex(vertex: Vertex, firstLeaf: i64, leafCount: i64): void {
  vertex.firstLeaf = firstLeaf;
  vertex.leafCount = leafCount;
  vertex.corners = NO_CORNER;
  vertex.mark = 0;
}
