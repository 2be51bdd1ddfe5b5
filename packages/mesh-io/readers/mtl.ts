import { readFileSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { MEGABYTE } from '../../disk/index.js';
import { fullValueFor, packColour } from '../colour.js';
import { guessLibrary } from '../guess-files.js';
import { decodeText, parseOddNumber } from '../text/decoding.js';
import type { Texture } from '../textures/texture.js';
import type { Opening } from './format.js';

const LARGEST_LIBRARY = 16 * MEGABYTE;
/** Best first. Exporters put a photograph in the emissive or the ambient map so that it is not lit again. */
const COLOUR_MAPS = ['map_kd', 'map_ke', 'map_ka'];

export interface Material {
  colour?: number;
  /** The keywords of its maps that are not colour. */
  otherMaps?: string[];
  map?: Pick<Texture, 'wrap' | 'transform'> & { library: string; name: string };
}

const numbersIn = (text: string): number[] =>
  text
    .trim()
    .split(/\s+/)
    .map((word) => (parseOddNumber(word)[1] > 0 ? parseOddNumber(word)[0] : NaN));

/** An option and its arguments: up to three numbers, or one word. */
const MAP_OPTION =
  /^-(?:(o|s|t|mm|bm|boost|texres)((?:\s+[-+]?[\d.,]+(?:e[-+]?\d+)?(?=\s)){1,3})|(blendu|blendv|cc|clamp|imfchan|type|colorspace)\s+(\S+))\s+/i;

function parseMap(text: string, library: string): Material['map'] {
  const options = new Map<string, string>();
  let name = text;
  for (let match = MAP_OPTION.exec(name); match; match = MAP_OPTION.exec(name)) {
    options.set((match[1] ?? match[3]).toLowerCase(), match[2] ?? match[4]);
    name = name.slice(match[0].length);
  }
  const [[scaleU, scaleV = 1], [shiftU, shiftV = 0]] = [
    numbersIn(options.get('s') ?? '1'),
    numbersIn(options.get('o') ?? '0'),
  ];
  const wrap = options.get('clamp') === 'on' ? 'clamp' : 'repeat';
  return {
    library,
    name,
    wrap: [wrap, wrap],
    transform: Number.isFinite(scaleU + scaleV + shiftU + shiftV) ? [scaleU, scaleV, shiftU, shiftV] : undefined,
  };
}

function parseLibrary(path: string, materials: Map<string, Material>): void {
  let material: Material = {};
  let mapRank = Infinity;
  for (const line of decodeText(readFileSync(path)).split(/[\r\n]+/)) {
    const [, keyword = '', rest = ''] = /^(\S+)\s*(.*)$/s.exec(line.trim()) ?? [];
    const rank = COLOUR_MAPS.indexOf(keyword.toLowerCase());
    if (/^newmtl$/i.test(keyword)) {
      materials.set(rest, (material = {}));
      mapRank = Infinity;
    } else if (rank >= 0 && rank <= mapRank && rest) {
      material.map = parseMap(rest, path);
      mapRank = rank;
    } else if (rank < 0 && rest && /^(map_\w+|bump|norm|disp|decal|refl)$/i.test(keyword)) {
      (material.otherMaps ??= []).push(keyword);
    } else if (/^kd$/i.test(keyword)) {
      const [red, green = red, blue = red] = numbersIn(rest.replace(/#.*/, ''));
      if (Number.isFinite(red + green + blue))
        material.colour = packColour(red, green, blue, fullValueFor(Math.max(red, green, blue), 1));
    }
  }
}

type Finder = Pick<Opening, 'file' | 'find' | 'warn'>;

/** One line may name several libraries, or one with spaces in its name. */
function findLibraries(lines: readonly string[], wanted: boolean, { file, find, warn }: Finder): string[] {
  const names = lines
    .flatMap((line) => (find(file.original, line) ? [line] : line.split(/(?<=\.mtl"?)\s+/i)))
    .filter((name) => !name.startsWith('#'));
  const paths = names.map((name) => find(file.original, name));
  const guess = wanted && !paths.some(Boolean) ? guessLibrary(file.original, names[0]) : undefined;
  if (guess && find(file.original, guess)) {
    warn(
      `${names.length > 0 ? `the material file ${names[0]} is missing` : 'it names no material file'}, so ${basename(guess)} was taken`,
    );
    return [guess];
  }
  for (const name of names.filter((_, index) => !paths[index]))
    warn(
      `the material file ${name} is missing, so its colours and textures are left out: put it in ${dirname(file.original)}`,
    );
  return paths.filter((path) => path !== undefined);
}

/** Reads the libraries that `mtllib` lines name. If there are none and materials are `wanted`, it looks for one. */
export function readMaterials(lines: readonly string[], wanted: boolean, finder: Finder): Map<string, Material> {
  const materials = new Map<string, Material>();
  for (const path of findLibraries(lines, wanted, finder)) {
    const name = basename(path);
    try {
      if (statSync(path).size <= LARGEST_LIBRARY) parseLibrary(path, materials);
      else
        finder.warn(
          `${name} is over ${LARGEST_LIBRARY / MEGABYTE} MB, too large for a material file, and was left out`,
        );
    } catch (error) {
      finder.warn(
        `the material file ${name} cannot be read, and was left out (${error instanceof Error ? error.message : error})`,
      );
    }
  }
  return materials;
}
