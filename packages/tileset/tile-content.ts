// Turns a tile's mesh from the model's lattice into what its GLB file holds.
import type { Arena } from '../disk/index.js';
import type { Header } from '../format/index.js';
import type { Box, Vector } from '../geometry/index.js';
import { toLinear } from '../mesh-io/index.js';
import type { Placement } from './placement.js';
import type { TileContent } from './tile-glb.js';
import { boundsOf, COLOUR_AT, NORMAL_AT, VERTEX_SIZE, type TileMesh } from './tile-mesh.js';
import type { TileTexture } from './tile-texture.js';

/** Coordinates are rounded to this share of the lattice's step, on one grid for all tiles, so that they compress. */
const ROUNDING = 1 / 16;
const FULL_SHORT = 65535;
/** Directions in the tileset's frame are found from points this many steps apart. */
const PROBE_STEPS = 1024;

/** Where each of the lattice's axes goes, near a point, as one step's worth of metres. */
function axesAt({ toLocal }: Placement, point: Vector): Vector[] {
  const start = toLocal(point);
  return [0, 1, 2].map((axis) => {
    const end = toLocal(point.map((value, own) => value + (own === axis ? PROBE_STEPS : 0)) as Vector);
    return end.map((value, own) => (value - start[own]) / PROBE_STEPS) as Vector;
  });
}

export const metresPerStep = (placement: Placement): number =>
  Math.max(...axesAt(placement, [0, 0, 0]).map((axis) => Math.hypot(...axis)));

const toYUp = ([x, y, z]: Vector): Vector => [x, z, -y];

function packNormals({ vertices }: TileMesh, axes: Vector[], arena: Arena): Int8Array {
  const length = (4 * vertices.length) / VERTEX_SIZE;
  const normals = new Int8Array(arena.buffer, arena.take(length), length).fill(0);
  const [x, y, z] = axes.map(toYUp);
  const turned = new Float64Array(3);
  for (let from = NORMAL_AT, to = 0; to < length; from += VERTEX_SIZE, to += 4) {
    for (let axis = 0; axis < 3; axis++)
      turned[axis] = vertices[from] * x[axis] + vertices[from + 1] * y[axis] + vertices[from + 2] * z[axis];
    const size = Math.sqrt(turned[0] ** 2 + turned[1] ** 2 + turned[2] ** 2);
    if (size === 0) normals[to + 1] = 127;
    else for (let axis = 0; axis < 3; axis++) normals[to + axis] = Math.round((127 * turned[axis]) / size);
  }
  return normals;
}

function packColours({ vertices }: TileMesh, arena: Arena): Uint16Array {
  const linear = Uint16Array.from({ length: 256 }, (_, value) => Math.round(FULL_SHORT * toLinear(value / 255)));
  const colours = arena.uint16((4 * vertices.length) / VERTEX_SIZE).fill(0);
  for (let from = COLOUR_AT, to = 0; to < colours.length; from += VERTEX_SIZE, to += 4)
    for (let channel = 0; channel < 3; channel++) colours[to + channel] = linear[Math.round(vertices[from + channel])];
  return colours;
}

/** Also returns its box in the tileset's frame. */
export function contentOf(
  mesh: TileMesh,
  { header, placement, texture }: { header: Header; placement: Placement; texture?: TileTexture },
  arena: Arena,
): { content: TileContent; bounds: Box } {
  const { vertices } = mesh;
  const scale = metresPerStep(placement);
  const points = arena.float64((3 * vertices.length) / VERTEX_SIZE);
  // The grid passes through the lattice's origin, so without a projection most coordinates are whole numbers.
  const zero = placement.toLocal([0, 0, 0]);
  for (let from = 0, to = 0; to < points.length; from += VERTEX_SIZE, to += 3) {
    const local = placement.toLocal([vertices[from], vertices[from + 1], vertices[from + 2]]);
    for (let axis = 0; axis < 3; axis++)
      points[to + axis] = ROUNDING * Math.round((local[axis] - zero[axis]) / scale / ROUNDING);
  }
  const { min, max } = boundsOf(points, 3);
  const middle = min.map((low, axis) => Math.round((low + max[axis]) / 2)) as Vector;
  const inMetres = (point: Vector): Vector => point.map((value, axis) => zero[axis] + scale * value) as Vector;
  const positions = arena.float32(texture ? 3 * texture.sources.length : points.length);
  for (let vertex = 0; 3 * vertex < positions.length; vertex++) {
    const at = 3 * (texture ? texture.sources[vertex] : vertex);
    positions[3 * vertex] = points[at] - middle[0];
    positions[3 * vertex + 1] = points[at + 2] - middle[2];
    positions[3 * vertex + 2] = middle[1] - points[at + 1];
  }
  const look = texture
    ? {
        corners: texture.corners,
        texture: { jpeg: texture.jpeg, uvs: texture.uvs },
      }
    : {
        corners: mesh.corners,
        normals: packNormals(mesh, axesAt(placement, [vertices[0], vertices[1], vertices[2]]), arena),
        colours: header.colouring === 'none' ? undefined : packColours(mesh, arena),
      };
  return {
    content: { ...look, positions, scale, translation: toYUp(inMetres(middle)), credit: header.metadata.credit },
    bounds: { min: inMetres(min), max: inMetres(max) },
  };
}
