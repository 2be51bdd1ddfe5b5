import { readFileSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { MEGABYTE } from '../../disk/index.js';
import { fullValueFor, packColour } from '../colour.js';
import { decodeText, parseOddNumber } from '../text/decoding.js';
import type { Texture } from '../textures/texture.js';
import type { Opening } from './format.js';

const LARGEST_LIBRARY = 16 * MEGABYTE;
/** Best first. Exporters put a photograph in the emissive or the ambient map so that it is not lit again. */
const COLOUR_MAPS = ['map_kd', 'map_ke', 'map_ka'];

export interface Material {
  colour?: number;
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
    } else if (/^kd$/i.test(keyword)) {
      const [red, green = red, blue = red] = numbersIn(rest.replace(/#.*/, ''));
      if (Number.isFinite(red + green + blue))
        material.colour = packColour(red, green, blue, fullValueFor(Math.max(red, green, blue), 1));
    }
  }
}

/** Reads the libraries that `mtllib` lines name. One line may name several, or one with spaces in its name. */
export function readMaterials(
  lines: readonly string[],
  { file, find, warn }: Pick<Opening, 'file' | 'find' | 'warn'>,
): Map<string, Material> {
  const materials = new Map<string, Material>();
  for (const line of lines) {
    const names = find(file.original, line) ? [line] : line.split(/(?<=\.mtl"?)\s+/i);
    for (const name of names.filter((text) => !text.startsWith('#'))) {
      const path = find(file.original, name);
      try {
        if (!path)
          warn(
            `the material file ${name} is missing, so its colours and textures are left out: put it in ${dirname(file.original)}`,
          );
        else if (statSync(path).size > LARGEST_LIBRARY)
          warn(
            `${basename(path)} is over ${LARGEST_LIBRARY / MEGABYTE} MB, too large for a material file, and was left out`,
          );
        else parseLibrary(path, materials);
      } catch (error) {
        warn(
          `the material file ${name} cannot be read, and was left out (${error instanceof Error ? error.message : error})`,
        );
      }
    }
  }
  return materials;
}
