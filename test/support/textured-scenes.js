// Textured models that are hard to bake, made of flat panels whose true colour is known at every point.
// A panel is { origin, across, up, picture?, colour?, cuts?, uv?, isFlipped? }, and faces along across × up.
import { writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import sharp from 'sharp';
import { seeded } from './random.js';

/** `colourAt` takes a texel's column and row, from the top left. */
export function picture(width, height, colourAt) {
  const rgb = new Uint8ClampedArray(3 * width * height);
  for (let y = 0, at = 0; y < height; y++) for (let x = 0; x < width; x++, at += 3) rgb.set(colourAt(x, y), at);
  return { width, height, rgb };
}

/** Soft waves about a colour, some tens of texels long, as in a photograph. */
export function waves(width, height, tint) {
  const wave = (x, y, channel) =>
    28 * Math.sin(x / (5 + channel) + 2 * Math.sin(y / 17)) + 14 * Math.sin(y / 4 - x / 11);
  return picture(width, height, (x, y) => tint.map((value, channel) => value + wave(x, y, channel)));
}

/** Each letter is lines through points of a grid that is 3 wide and 5 high, named by column and row. */
const LETTERS = [
  '04 00 20 24,02 22',
  '20 00 04 24',
  '20 00 04 24,02 12',
  '20 00 04,02 12',
  '00 04,20 24,02 22',
  '00 04 24',
  '04 00 24 20',
  '00 20 24 04 00',
  '04 00 20 22 02',
  '00 20,10 14',
  '00 24,20 04',
  '00 20 04 24',
].map((letter) =>
  letter.split(',').flatMap((line) => {
    const points = line.split(' ').map(([column, row]) => [2 + 3.25 * column, 3.75 + 2.625 * row]);
    return points.slice(1).map((to, index) => [points[index], to]);
  }),
);

function distanceToStroke(x, y, [[fromX, fromY], [toX, toY]]) {
  const [alongX, alongY] = [toX - fromX, toY - fromY];
  const share = Math.max(0, Math.min(1, ((x - fromX) * alongX + (y - fromY) * alongY) / (alongX ** 2 + alongY ** 2)));
  return Math.hypot(x - fromX - share * alongX, y - fromY - share * alongY);
}

/** Lines of capitals that are 12 texels high, with strokes 1.5 texels wide. */
export function print(width, height, { ink = [20, 20, 20], paper = [235, 230, 215], seed = 1 } = {}) {
  const [letterWidth, lineHeight] = [11, 18];
  const glyphs = LETTERS.map((strokes) =>
    Array.from({ length: letterWidth * lineHeight }, (_, at) => {
      const [x, y] = [(at % letterWidth) + 0.5, Math.floor(at / letterWidth) + 0.5];
      const cover = Math.max(0, Math.min(1, 1.25 - Math.min(...strokes.map((line) => distanceToStroke(x, y, line)))));
      return paper.map((value, channel) => value + cover * (ink[channel] - value));
    }),
  );
  const random = seeded(seed);
  const text = Array.from({ length: 1009 }, () => glyphs[Math.floor(random() * (glyphs.length + 2))]);
  return picture(width, height, (x, y) => {
    const glyph = text[(Math.floor(x / letterWidth) + 211 * Math.floor(y / lineHeight)) % text.length];
    return glyph ? glyph[(y % lineHeight) * letterWidth + (x % letterWidth)] : paper;
  });
}

export const pointOn = ({ origin, across, up }, s, t) =>
  origin.map((value, axis) => value + s * across[axis] + t * up[axis]);

export function normalOf({ across: a, up: b }) {
  const normal = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
  return normal.map((value) => value / Math.hypot(...normal));
}

const uvOn = ({ uv: [left, bottom, right, top] = [0, 0, 1, 1] }, s, t) => [
  left + s * (right - left),
  bottom + t * (top - bottom),
];

/** The true colour, filtered bilinearly, of a picture that repeats. */
export function colourOn(panel, s, t) {
  if (!panel.picture) return panel.colour;
  const { width, height, rgb } = panel.picture;
  const [u, v] = uvOn(panel, s, t);
  const [x, y] = [u * width - 0.5, (1 - v) * height - 0.5];
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const wrapped = (index, size) => ((index % size) + size) % size;
  const texel = (column, row, channel) => rgb[3 * (wrapped(row, height) * width + wrapped(column, width)) + channel];
  const mix = (from, to, share) => from + share * (to - from);
  const rowAt = (row, channel) => mix(texel(left, row, channel), texel(left + 1, row, channel), x - left);
  return [0, 1, 2].map((channel) => mix(rowAt(top, channel), rowAt(top + 1, channel), y - top));
}

export const savePicture = ({ width, height, rgb }, path) =>
  sharp(rgb, { raw: { width, height, channels: 3 }, limitInputPixels: false })
    .png({ compressionLevel: 1 })
    .toFile(path);

/** Writes an OBJ file, with its materials and a PNG for each picture beside it. A panel's `map` names its own image. */
export async function writeScene(path, panels) {
  const stem = basename(path, '.obj');
  const pictures = [...new Set(panels.flatMap((panel) => (panel.picture && !panel.map ? [panel.picture] : [])))];
  await Promise.all(pictures.map((own, index) => savePicture(own, join(dirname(path), `${stem}-${index}.png`))));
  const materials = [];
  const lines = [`mtllib ${stem}.mtl`];
  let first = 1;
  for (const [number, panel] of panels.entries()) {
    const { cuts: [columns, rows] = [1, 1], colour = [255, 255, 255], isFlipped = () => false } = panel;
    const map = panel.map ?? (panel.picture && `${stem}-${pictures.indexOf(panel.picture)}.png`);
    materials.push(
      `newmtl m${number}\nKd ${colour.map((value) => value / 255).join(' ')}\n${map ? `map_Kd ${map}\n` : ''}`,
    );
    lines.push(`usemtl m${number}`);
    for (let at = 0; at < (columns + 1) * (rows + 1); at++) {
      const [s, t] = [(at % (columns + 1)) / columns, Math.floor(at / (columns + 1)) / rows];
      lines.push(`v ${pointOn(panel, s, t).join(' ')}`, `vt ${uvOn(panel, s, t).join(' ')}`);
    }
    for (let face = 0; face < 2 * columns * rows; face++) {
      const low = first + (face >> 1) + Math.floor((face >> 1) / columns);
      const high = low + columns + 2;
      const corners = face % 2 ? [low, high, high - 1] : [low, low + 1, high];
      lines.push(
        `f ${(isFlipped(face) ? corners.reverse() : corners).map((corner) => `${corner}/${corner}`).join(' ')}`,
      );
    }
    first += (columns + 1) * (rows + 1);
  }
  writeFileSync(join(dirname(path), `${stem}.mtl`), materials.join(''));
  writeFileSync(path, `${lines.join('\n')}\n`);
  return path;
}

/** Turns panels about y and then about x, by radians, and then moves them. */
export function placed(panels, { turn = 0, tilt = 0, shift = [0, 0, 0] }) {
  const rotated = ([x, y, z]) => {
    const depth = z * Math.cos(turn) - x * Math.sin(turn);
    const [cosine, sine] = [Math.cos(tilt), Math.sin(tilt)];
    return [x * Math.cos(turn) + z * Math.sin(turn), y * cosine - depth * sine, y * sine + depth * cosine];
  };
  return panels.map((panel) => ({
    ...panel,
    origin: rotated(panel.origin).map((value, axis) => value + shift[axis]),
    across: rotated(panel.across),
    up: rotated(panel.up),
  }));
}

/** A wall of 2 × 1 in the plane z = 0, with red print on its front and blue print on its back. */
export const thinWall = (texels, thickness) => [
  {
    origin: [0, 0, thickness],
    across: [2, 0, 0],
    up: [0, 1, 0],
    picture: print(2 * texels, texels, { paper: [240, 150, 140] }),
  },
  {
    origin: [2, 0, 0],
    across: [-2, 0, 0],
    up: [0, 1, 0],
    picture: print(2 * texels, texels, { paper: [140, 170, 240], seed: 2 }),
  },
];

/**
 * A room of 4 × 2.5 × 3, seen from inside, each of whose walls is two triangles with `texels` to the unit.
 * It has a table, a poster 5 mm from the far wall, and on that wall a label with texels an eighth of the size.
 */
export function room(texels) {
  const panel = (origin, across, up, draw, density = texels) => ({
    origin,
    across,
    up,
    picture: draw(Math.round(density * Math.hypot(...across)), Math.round(density * Math.hypot(...up))),
  });
  const tinted = (tint) => (width, height) => waves(width, height, tint);
  const printed = (paper) => (width, height) => print(width, height, { paper });
  return {
    floor: panel([0, 0, 3], [4, 0, 0], [0, 0, -3], tinted([150, 110, 70])),
    ceiling: panel([0, 2.5, 0], [4, 0, 0], [0, 0, 3], tinted([205, 205, 205])),
    far: panel([0, 0, 0], [4, 0, 0], [0, 2.5, 0], tinted([90, 140, 190])),
    near: panel([4, 0, 3], [-4, 0, 0], [0, 2.5, 0], tinted([110, 180, 110])),
    left: panel([0, 0, 3], [0, 0, -3], [0, 2.5, 0], printed([235, 230, 215])),
    right: panel([4, 0, 0], [0, 0, 3], [0, 2.5, 0], tinted([200, 100, 120])),
    table: panel([1.5, 0.75, 2], [1, 0, 0], [0, 0, -0.8], printed([250, 220, 90])),
    poster: panel([0.5, 1, 0.005], [1, 0, 0], [0, 1, 0], printed([250, 250, 250])),
    label: panel([2.5, 1.2, 0.002], [0.2, 0, 0], [0, 0.1, 0], printed([255, 200, 200]), 8 * texels),
  };
}
