import { RadixSorter, type Arena } from '../../disk/index.js';
import { linkEdges } from '../tiles/links.js';
import { faceOfUse, nextUse, previousUse, type Faces } from '../tiles/loaded-tile.js';
import type { Piece } from './piece.js';
import { heightOf, planeFrom, type Planes } from './planes.js';

const STOP = -1;

/** Moves a plane up through welded faces, and follows each cut from face to neighbouring face. */
export class Sweep {
  private readonly corners: Int32Array;
  private readonly positions: Float64Array;
  private readonly siblings: Int32Array;
  /** Per vertex, the first plane that it is not above. */
  private readonly levels: Int32Array;
  private readonly firstPlanes: Uint32Array;
  private readonly order: Uint32Array;
  private entered = 0;
  /** The faces that the plane cuts. */
  private readonly active: Int32Array;
  private activeCount = 0;
  private readonly visitedAt: Int32Array;
  /** The edge-uses that a piece crosses. It grows both ways from the middle. */
  private readonly crossed: Int32Array;
  private plane = 0;
  /** The faces of the piece that run its way, less those that do not. */
  private votes = 0;

  constructor(
    welded: Faces,
    private readonly planes: Planes,
    arena: Arena,
  ) {
    const { faces, vertices, corners, positions } = welded;
    this.corners = corners;
    this.positions = positions;
    this.siblings = linkEdges(
      { faces, vertices, corners, index: 0, owners: arena.int32(vertices).fill(0) },
      arena,
    ).siblings;
    const levels = (this.levels = arena.int32(vertices));
    for (let vertex = 0; vertex < vertices; vertex++) levels[vertex] = planeFrom(planes, positions[3 * vertex + 2]);
    this.firstPlanes = arena.uint32(faces);
    for (let face = 0; face < faces; face++)
      this.firstPlanes[face] = Math.min(
        levels[corners[3 * face]],
        levels[corners[3 * face + 1]],
        levels[corners[3 * face + 2]],
      );
    this.order = new RadixSorter({ words: 1, keyWords: 1 }, faces, arena).sort(this.firstPlanes, faces);
    this.active = arena.int32(faces);
    this.visitedAt = arena.int32(faces).fill(-1);
    this.crossed = arena.int32(2 * faces + 2);
  }

  /** Gives `take` each piece of contour in a plane. Planes must come in rising order. */
  cut(plane: number, piece: Piece, take: (piece: Piece) => void): void {
    const { order, firstPlanes, active, levels, corners } = this;
    this.plane = plane;
    while (this.entered < order.length && firstPlanes[order[this.entered]] <= plane)
      active[this.activeCount++] = order[this.entered++];
    let kept = 0;
    for (let at = 0; at < this.activeCount; at++) {
      const face = active[at];
      if (Math.max(levels[corners[3 * face]], levels[corners[3 * face + 1]], levels[corners[3 * face + 2]]) <= plane)
        continue;
      active[kept++] = face;
      if (this.visitedAt[face] === plane) continue;
      this.trace(face, piece);
      take(piece);
    }
    this.activeCount = kept;
  }

  /**
   * Seen from above, the outside is on the right when a face is entered by its falling edge and left by its rising one.
   */
  private trace(face: number, piece: Piece): void {
    const { crossed } = this;
    let entry = 3 * face;
    while (!this.rootIsAbove(entry) || this.rootIsAbove(nextUse(entry))) entry++;
    this.votes = 0;
    let from = crossed.length / 2 - 1,
      to = from;
    crossed[to++] = entry;
    let use = entry;
    do {
      crossed[to] = this.pass(use, 1);
      use = this.across(crossed[to++]);
    } while (use !== STOP && use !== entry);
    const closed = use === entry;
    for (use = closed ? STOP : this.across(entry); use !== STOP; use = this.across(crossed[from]))
      crossed[--from] = this.pass(use, -1);

    piece.start(this.votes, closed);
    const height = heightOf(this.planes, this.plane);
    for (let at = from; at < to; at++) this.addPoint(crossed[at], height, piece);
  }

  private rootIsAbove(use: number): boolean {
    return this.levels[this.corners[use]] > this.plane;
  }

  /** Crosses the face that `entry` leads into, and returns its other cut edge-use. */
  private pass(entry: number, direction: number): number {
    const falling = this.rootIsAbove(entry);
    this.visitedAt[faceOfUse(entry)] = this.plane;
    this.votes += falling ? direction : -direction;
    return this.rootIsAbove(previousUse(entry)) === falling ? nextUse(entry) : previousUse(entry);
  }

  /** A piece stops at a border, and at a non-manifold edge, where it could go on in several ways. */
  private across(use: number): number {
    const sibling = this.siblings[use];
    return sibling !== use && this.siblings[sibling] === use ? sibling : STOP;
  }

  /**
   * Always from the lower end, so that every use of an edge gives the same point, and a vertex in the plane is exact.
   */
  private addPoint(use: number, height: number, piece: Piece): void {
    const { corners, positions: p } = this;
    const root = 3 * corners[use],
      tip = 3 * corners[nextUse(use)];
    const low = this.rootIsAbove(use) ? tip : root,
      high = root + tip - low;
    const share = (height - p[low + 2]) / (p[high + 2] - p[low + 2]);
    piece.points[2 * piece.count] = p[low] + share * (p[high] - p[low]);
    piece.points[2 * piece.count + 1] = p[low + 1] + share * (p[high + 1] - p[low + 1]);
    piece.keepPoint();
  }
}
