// Photogrammetry programs write a model near the origin, and put its place on the map in a file beside it.
import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Box, Vector } from '../geometry/index.js';
import { crsNamed } from './metadata.js';
import { decodeText } from './text/decoding.js';
import { namesIn } from './textures/find-file.js';

const LARGEST_BYTES = 2 ** 22;
/** ContextCapture's tiles are two folders below its file. */
const LEVELS_UP = 3;
/** Where Pix4D and OpenDroneMap keep theirs, within a project's folder. */
const PROJECT_FOLDERS = ['1_initial/params', 'odm_georeferencing'];

export interface Placing {
  path: string;
  origin: Vector;
  crs?: string;
}

function originIn(text = ''): Vector | undefined {
  const [x, y, z = 0, more] = text
    .trim()
    .split(/[\s,;]+/)
    .map(Number);
  return Number.isFinite(x + y + z) && more === undefined ? [x, y, z] : undefined;
}

/** The EPSG code of the whole of a WKT definition, which is the last thing in it. */
export function crsOfWkt(wkt: string): string | undefined {
  const code = /(?:AUTHORITY|ID)\[\s*"EPSG"\s*,\s*"?(\d+)"?\s*\]\s*\][\s\0]*$/i.exec(wkt.slice(-200))?.[1];
  return code && `EPSG:${code}`;
}

type Parser = (text: string) => { origin?: Vector; crs?: string };

const contextCapture: Parser = (text) => {
  const srs = /<SRS>([^<]*)</.exec(text)?.[1].replaceAll('&quot;', '"') ?? '';
  return { origin: originIn(/<SRSOrigin>([^<]*)</.exec(text)?.[1]), crs: crsNamed(srs) ?? crsOfWkt(srs) };
};

/** The first line is like `WGS84 UTM 17N`, or a PROJ string, and the second is the origin. */
const openDroneMap: Parser = (text) => {
  const [system, origin] = text.trim().split(/[\r\n]+/, 2);
  const [, zone, half] = /^WGS84 UTM (\d+) ?([NS])/i.exec(system) ?? [];
  const crs = zone ? `EPSG:${(/n/i.test(half) ? 32600 : 32700) + Number(zone)}` : crsNamed(system);
  return crs ? { origin: originIn(origin), crs } : {};
};

const PARSERS: [RegExp, Parser][] = [
  [/^metadata\.xml$/i, contextCapture],
  [/(^|_)offset\.xyz$/i, (text) => ({ origin: originIn(text) })],
  [/^(coords|odm_georeferencing_model_geo)\.txt$/i, openDroneMap],
];

export const isSideFile = (path: string): boolean => PARSERS.some(([name]) => name.test(basename(path)));

function textOf(path: string): string {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= LARGEST_BYTES ? decodeText(readFileSync(path)) : '';
  } catch {
    return '';
  }
}

function placingsIn(folder: string): Placing[] {
  return namesIn(folder).flatMap((name) => {
    const path = join(folder, name);
    const { origin, crs } = PARSERS.find(([pattern]) => pattern.test(name))?.[1](textOf(path)) ?? {};
    // Pix4D puts the system in a file of its own.
    return origin ? { path, origin, crs: crs ?? crsOfWkt(textOf(path.replace(/offset\.xyz$/i, 'wkt.prj'))) } : [];
  });
}

/** The side files nearest to the models, each once. */
export function findPlacings(models: readonly string[]): Placing[] {
  const known = new Map<string, Placing[]>();
  const look = (folder: string): Placing[] =>
    known.get(folder) ?? known.set(folder, placingsIn(folder)).get(folder) ?? [];
  const found = models.flatMap((model) => {
    for (let level = 0, folder = dirname(model); level <= LEVELS_UP; level++, folder = dirname(folder)) {
      const beside = look(folder).filter(({ path }) => level === 0 || /\.xml$/i.test(path) || level === 1);
      const here = [...beside, ...PROJECT_FOLDERS.flatMap((inner) => look(join(folder, inner)))];
      const own = here.find(({ path }) => basename(model).startsWith(basename(path).replace(/offset\.xyz$/i, '')));
      if (here.length > 0) return own ?? here[0];
    }
    return [];
  });
  return [...new Set(found)];
}

export interface PlacingOptions {
  offset?: Vector;
  crs?: string;
  /** Whether the command has `--crs`. */
  takesCrs: boolean;
}

/** The warning that points out a side file, unless the model has been moved already, by the user or in its file. */
export function describePlacing(
  { path, origin, crs }: Placing,
  { min, max }: Box,
  given: PlacingOptions,
): string | undefined {
  const centre = [0, 1].map((axis) => (min[axis] + max[axis]) / 2);
  const isMoved = given.offset || Math.hypot(centre[0] - origin[0], centre[1] - origin[1]) < Math.hypot(...centre) / 10;
  const flags = [
    ...(isMoved || origin.every((value) => value === 0) ? [] : [`--offset ${origin.join(',')}`]),
    ...(crs && given.takesCrs && !given.crs ? [`--crs ${crs.includes(' ') ? `"${crs}"` : crs}`] : []),
  ];
  if (flags.length === 0) return undefined;
  return `${path} places this model on the map${crs && !given.takesCrs ? ` (${crs})` : ''}, and was not applied: to apply it, give ${flags.join(' ')}`;
}
