// How closely a textured model in the viewer matches its source, and what the view fetched.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import type { Vector } from '../../../packages/geometry/index.js';
import { launchChromium } from '../../browser/launch.js';
import { settledPicture } from '../../browser/picture.js';
import type { IndexedMesh } from '../scan/read-scan.js';
import type { Table } from '../table.js';
import { comparePictures, drawReference, type Camera, type Shade } from './reference-picture.js';
import { visit, WINDOW } from './visit.js';

/** A wall's OBJ file: triangles whose corners have one number for position and UV, and atlases that are all alike. */
function readWall(path: string): IndexedMesh & { uvs: Float32Array } {
  const lists: Record<string, number[]> = { v: [], vt: [], f: [] };
  for (const line of readFileSync(path, 'latin1').split('\n')) {
    const [kind, ...words] = line.split(' ');
    lists[kind]?.push(...words.map((word) => parseFloat(word)));
  }
  const indices = Uint32Array.from(lists.f, (corner) => corner - 1);
  return { positions: Float32Array.from(lists.v), uvs: Float32Array.from(lists.vt), indices };
}

/** Bilinear, in the atlas shrunk to about one texel for each sample. */
async function atlasShade(path: string, { indices, uvs }: ReturnType<typeof readWall>, side: number): Promise<Shade> {
  const rgb = await sharp(path).resize(side, side, { kernel: 'linear' }).removeAlpha().raw().toBuffer();
  const inside = (share: number): number => Math.min(Math.max(share * side - 0.5, 0), side - 1.001);
  return (triangle, weights, colour) => {
    let [u, v] = [0, 0];
    for (let corner = 0; corner < 3; corner++) {
      u += weights[corner] * uvs[2 * indices[3 * triangle + corner]];
      v += weights[corner] * uvs[2 * indices[3 * triangle + corner] + 1];
    }
    const [x, y] = [inside(u), inside(1 - v)];
    const across = (at: number): number => rgb[at] + (x % 1) * (rgb[at + 3] - rgb[at]);
    for (let channel = 0, at = 3 * (Math.floor(y) * side + Math.floor(x)); channel < 3; channel++, at++)
      colour[channel] = across(at) + (y % 1) * (across(at + 3 * side) - across(at));
  };
}

function boxOf(positions: Float32Array): { centre: Vector; size: number; front: number } {
  const [low, high] = [Array(3).fill(Infinity), Array(3).fill(-Infinity)] as number[][];
  positions.forEach((value, at) => {
    low[at % 3] = Math.min(low[at % 3], value);
    high[at % 3] = Math.max(high[at % 3], value);
  });
  return {
    centre: low.map((value, axis) => (value + high[axis]) / 2) as Vector,
    size: high[1] - low[1],
    front: high[2],
  };
}

/** Rates wall 5 from afar and from near its middle copy, each on a first visit at the defaults. */
export async function measureWallPictures(table: Table, wall: { source: string; model: string }): Promise<void> {
  const mesh = readWall(wall.source);
  const { centre, size, front } = boxOf(mesh.positions);
  const from = (distance: number): Camera => ({
    eye: [centre[0] + 0.15 * distance, centre[1] + 0.1 * distance, front + distance],
    target: [centre[0], centre[1], front],
    ...WINDOW,
  });
  const views = [
    { name: 'whole', camera: from(size), atlasSide: 1024, decibels: { atLeast: 28.5, aim: 31 }, most: 5, aim: 3 },
    {
      name: 'close',
      camera: from(size / 20),
      atlasSide: 4096,
      decibels: { atLeast: 41.5, aim: 43 },
      most: 3.5,
      aim: 2,
    },
  ];
  const browser = await launchChromium();
  try {
    for (const { name, camera, atlasSide, decibels, most, aim } of views) {
      const shade = await atlasShade(join(dirname(wall.source), 'atlas0.jpg'), mesh, atlasSide);
      const query = `eye=${camera.eye}&target=${camera.target}&up=y&frame-rate=0`;
      const { picture, stats } = await visit(browser, { model: wall.model, query }, async ({ page, settled }) => ({
        picture: await settledPicture(page),
        stats: settled,
      }));
      const quality = comparePictures(drawReference(mesh, camera, shade), picture).decibels;
      table.figure(`Wall 5, ${name} view: quality`, quality, 'dB', decibels);
      table.figure(`Wall 5, ${name} view: fetched`, stats.bytesFetched / 1e6, 'MB', { atMost: most, aim });
      table.figure(`Wall 5, ${name} view: resident`, stats.residentBytes / 1e6, 'MB');
    }
  } finally {
    await browser.close();
  }
}
