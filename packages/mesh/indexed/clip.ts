import { RowMerger, schemaPer } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { PointSet } from '../points/point-set.js';
import type { RecordLayout } from '../tiles/records.js';
import { FACE_ROW_AT, floatsOf, joinMeshes, MeshBuilder, vertexLayout, type IndexedMesh } from './indexed-mesh.js';
import { resolveFaces, type ResolvedFace } from './resolve-faces.js';

/** New vertices are shared through a table of this size. Should it fill, some are made twice. */
const REMEMBERED = 2 ** 17;
/** Each of six planes may add a corner to a triangle, and rounding may add more. */
const MOST_CORNERS = 16;
/** A polygon's corner is its position, its barycentric coordinates in the triangle, and its vertex's number or −1. */
const WEIGHTS = 3;
const NUMBER = 6;
const CORNER_SIZE = 7;

/**
 * Keeps what is inside `bounds`, the least x, y, z and then the greatest, and cuts the triangles that cross its sides.
 * The vertices outside stay, unused: see `dropUnused`.
 */
export function clipToBox(mesh: IndexedMesh, bounds: Float64Array, prefix: string, arena: Arena): IndexedMesh {
  const mark = arena.mark();
  const clipper = new Clipper(mesh, bounds, new MeshBuilder(prefix, mesh, arena), arena);
  resolveFaces(mesh, `${prefix}.lookup`, arena, (face) => clipper.add(face));
  const clipped = clipper.builder.finish();
  arena.release(mark);
  return { ...joinMeshes([mesh, clipped]), faces: clipped.faces };
}

class Clipper {
  private readonly made: PointSet;
  private readonly layout: RecordLayout;
  private readonly merger: RowMerger;
  private readonly sum: Float64Array;
  private readonly row: Uint32Array;
  private polygon = new Float64Array(CORNER_SIZE * MOST_CORNERS);
  private spare = new Float64Array(CORNER_SIZE * MOST_CORNERS);

  constructor(
    private readonly mesh: IndexedMesh,
    private readonly bounds: Float64Array,
    readonly builder: MeshBuilder,
    arena: Arena,
  ) {
    this.made = PointSet.ofDoubles({ capacity: REMEMBERED }, arena);
    this.layout = vertexLayout(mesh);
    this.merger = new RowMerger(schemaPer(mesh.schema, 'vertex'));
    this.sum = new Float64Array(this.merger.size);
    this.row = new Uint32Array(this.merger.words);
  }

  add(face: ResolvedFace): void {
    const { builder } = this;
    const { positions, faces, at } = face;
    const a = this.sidesBeyond(positions, 0),
      b = this.sidesBeyond(positions, 3),
      c = this.sidesBeyond(positions, 6);
    if ((a & b & c) !== 0) return;
    if ((a | b | c) === 0) return builder.addFace(faces[at], faces[at + 1], faces[at + 2], faces, at + FACE_ROW_AT);

    for (let corner = 0; corner < 3; corner++) {
      for (let i = 0; i < 3; i++) {
        this.polygon[CORNER_SIZE * corner + i] = positions[3 * corner + i];
        this.polygon[CORNER_SIZE * corner + WEIGHTS + i] = Number(i === corner);
      }
      this.polygon[CORNER_SIZE * corner + NUMBER] = faces[at + corner];
    }
    let count = 3;
    for (let side = 0; side < 6; side++) count = this.cut(count, side);
    for (let corner = 2; corner < count; corner++) {
      const first = this.numberOf(0, face),
        second = this.numberOf(corner - 1, face),
        third = this.numberOf(corner, face);
      if (first !== second && second !== third && third !== first)
        builder.addFace(first, second, third, faces, at + FACE_ROW_AT);
    }
  }

  /** One bit for each side of the box that a point is beyond. */
  private sidesBeyond(points: Float64Array, at: number): number {
    const { bounds } = this;
    let sides = 0;
    for (let axis = 0; axis < 3; axis++)
      sides |= (+(points[at + axis] < bounds[axis]) | (+(points[at + axis] > bounds[3 + axis]) << 3)) << axis;
    return sides;
  }

  /** One step of Sutherland and Hodgman's clipping. Returns the number of corners left. */
  private cut(count: number, side: number): number {
    const { polygon, spare } = this;
    const axis = side % 3,
      sign = side < 3 ? 1 : -1,
      wall = this.bounds[side];
    let end = 0;
    for (let corner = 0; corner < count; corner++) {
      const here = CORNER_SIZE * corner,
        next = CORNER_SIZE * ((corner + 1) % count);
      const depth = sign * (polygon[here + axis] - wall),
        nextDepth = sign * (polygon[next + axis] - wall);
      if (depth >= 0) for (let i = 0; i < CORNER_SIZE; i++) spare[end++] = polygon[here + i];
      if (!(depth * nextDepth < 0)) continue;
      // Always from the inside out, so that the triangles on both sides of an edge get the same point.
      const inner = depth > 0 ? here : next,
        outer = here + next - inner;
      const share = (wall - polygon[inner + axis]) / (polygon[outer + axis] - polygon[inner + axis]);
      // Adding zero turns −0 into 0.
      for (let i = 0; i < NUMBER; i++)
        spare[end + i] =
          (i === axis ? wall : polygon[inner + i] + share * (polygon[outer + i] - polygon[inner + i])) + 0;
      spare[end + NUMBER] = -1;
      end += CORNER_SIZE;
    }
    this.polygon = spare;
    this.spare = polygon;
    return end / CORNER_SIZE;
  }

  private numberOf(corner: number, face: ResolvedFace): number {
    const { polygon, made, builder } = this;
    const at = CORNER_SIZE * corner;
    if (polygon[at + NUMBER] >= 0) return polygon[at + NUMBER];
    if (made.count === made.capacity) made.clear();
    const known = made.count,
      entry = made.add(polygon, at);
    if (entry === known) this.addVertex(at, face);
    return (polygon[at + NUMBER] = this.mesh.vertices.count + builder.vertexCount - made.count + entry);
  }

  /** Its attributes are the corners', merged by their weights, and its normal is the nearest corner's. */
  private addVertex(at: number, { vertices, from }: ResolvedFace): void {
    const { polygon, builder, merger, sum, row } = this;
    const { words, rowsAt, tagAt } = this.layout;
    let nearest = 0;
    sum.fill(0);
    for (let corner = 0; corner < 3; corner++) {
      const weight = polygon[at + WEIGHTS + corner];
      if (weight > 0) merger.add(sum, 0, vertices, from + corner * words + rowsAt, weight);
      if (weight > polygon[at + WEIGHTS + nearest]) nearest = corner;
    }
    merger.finish(sum, 0, row, 0);
    const normal = builder.addVertex(polygon, at, row, 0);
    const given = from + nearest * words;
    builder.normals.set(floatsOf(vertices.subarray(given + tagAt, given + rowsAt)), normal);
  }
}
