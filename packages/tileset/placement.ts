// Where the model goes. A tileset's own frame is in metres with z up; on the globe it is east, north and up.
import { createRequire } from 'node:module';
import proj4, { type Converter } from 'proj4';
import { METRES_PER_UNIT } from '../attributes/index.js';
import { OctolodError } from '../errors/index.js';
import type { Header } from '../format/index.js';
import type { UpAxis, Vector } from '../geometry/index.js';

const GEOCENTRIC = '+proj=geocent +datum=WGS84';
const RADIANS = Math.PI / 180;

/** Rotations that bring each axis to z. */
const UPRIGHT: Record<UpAxis, (point: Vector) => Vector> = {
  z: (point) => point,
  '-z': ([x, y, z]) => [x, -y, -z],
  y: ([x, y, z]) => [x, -z, y],
  '-y': ([x, y, z]) => [x, z, -y],
  x: ([x, y, z]) => [y, z, x],
  '-x': ([x, y, z]) => [z, y, -x],
};

export interface Placement {
  /** From the model's lattice to the tileset's frame. */
  toLocal(point: Vector): Vector;
  /** From that frame to the Earth's, as a column-major 4 × 4 matrix. Only for a model with a CRS. */
  transform?: number[];
}

/** A PROJ string, for one or for an EPSG code. */
function definitionOf(crs: string): string {
  if (!crs.startsWith('EPSG:')) return crs;
  const known = (createRequire(import.meta.url)('epsg') as Record<string, string | undefined>)[crs];
  if (known) return known;
  throw new OctolodError('usage', `${crs} is not among the known coordinate systems: give its PROJ string with --crs`);
}

function projectionOf(crs: string): { toDegrees: (point: Vector) => Vector; isGeocentric: boolean } {
  const definition = definitionOf(crs);
  if (/\+proj=(longlat|latlong)/.test(definition))
    throw new OctolodError(
      'usage',
      `${crs} is in degrees, and a model must be in lengths: give its projected system with --crs`,
    );
  let converter: Converter;
  try {
    converter = proj4(definition, 'WGS84');
  } catch (error) {
    throw new OctolodError(
      'usage',
      `cannot use the coordinate system ${crs} (${error instanceof Error ? error.message : error})`,
    );
  }
  if (/\+proj=geocent/.test(definition))
    return { toDegrees: (point) => converter.forward([...point]) as Vector, isGeocentric: true };
  const [, factor] = /\+to_meter=(\S+)/.exec(definition) ?? [];
  const [, unit = 'm'] = /\+units=(\S+)/.exec(definition) ?? [];
  const metres = factor ? Number(factor) : (METRES_PER_UNIT[unit] ?? 1);
  const toDegrees = ([x, y, z]: Vector): Vector => [...converter.forward([x, y]), metres * z] as Vector;
  return { toDegrees, isGeocentric: false };
}

/** Without a CRS the model keeps its own origin. With one, its heights are taken to be above the ellipsoid. */
export function placementOf({ origin, step, up, min, max, metadata }: Header, crs: string | undefined): Placement {
  const inModel = (point: Vector, scale = 1): Vector => [
    scale * (origin[0] + step * point[0]),
    scale * (origin[1] + step * point[1]),
    scale * (origin[2] + step * point[2]),
  ];
  if (crs === undefined) {
    const metres = METRES_PER_UNIT[metadata.unit ?? 'm'] ?? 1;
    const upright = UPRIGHT[up];
    return { toLocal: (point) => upright(inModel(point, metres)) };
  }
  const { toDegrees, isGeocentric } = projectionOf(crs);
  const upright = UPRIGHT[isGeocentric ? 'z' : up];
  const toEarth = proj4('WGS84', GEOCENTRIC);
  const middle = min.map((low, axis) => (low + max[axis]) / 2) as Vector;
  const degrees = toDegrees(upright(middle));
  if (!(Math.abs(degrees[0]) <= 360 && Math.abs(degrees[1]) <= 90))
    throw new OctolodError(
      'input',
      `the model's middle, ${middle.join(', ')}, is no place on the Earth in ${crs}: check --crs`,
    );
  const centre = toEarth.forward(degrees);
  const [sinLon, sinLat] = degrees.map((angle) => Math.sin(angle * RADIANS));
  const [cosLon, cosLat] = degrees.map((angle) => Math.cos(angle * RADIANS));
  const axes = [
    [-sinLon, cosLon, 0],
    [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    [cosLat * cosLon, cosLat * sinLon, sinLat],
  ];
  return {
    toLocal(point) {
      const [x, y, z] = toEarth.forward(toDegrees(upright(inModel(point))));
      return axes.map(
        (axis) => axis[0] * (x - centre[0]) + axis[1] * (y - centre[1]) + axis[2] * (z - centre[2]),
      ) as Vector;
    },
    transform: [...axes.flatMap((axis) => [...axis, 0]), ...centre, 1],
  };
}
