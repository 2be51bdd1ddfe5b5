// A thin wall from 0 to 1 in x and y, with a different picture on each side. Beside it stand a plate with no
// texture, and a stamp whose texels are 4,000 times finer than the wall's.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';
import { build } from 'octolod';
import { pixelAt, sightThrough } from './pictures.js';

const wave = (turns) => 128 + 100 * Math.sin(2 * Math.PI * turns);
const QUADS = {
  front: {
    left: 0,
    side: 1,
    z: 0,
    texels: 1024,
    paint: (u, v) => [wave(12 * u), wave(9 * v), 110 + 0.3 * wave(90 * u)],
  },
  back: { left: 0, side: 1, z: -0.002, texels: 1024, flipped: true, paint: (u, v) => [20, 200, wave(70 * u + 50 * v)] },
  stamp: { left: 1.9, side: 2 ** -14, z: 0, texels: 256, paint: (u, v) => [wave(8 * v), 60, wave(8 * u)] },
  plate: { left: 1, side: 0.5, z: 0 },
};

async function buildWall(tint) {
  const folder = mkdtempSync(join(tmpdir(), 'octolod-test-'));
  const lines = ['mtllib wall.mtl', 'vt 0 0', 'vt 1 0', 'vt 1 1', 'vt 0 1'];
  let materials = '';
  for (const [name, { left, side, z, texels, flipped, paint }] of Object.entries(QUADS)) {
    const corners = ['-4/1', '-3/2', '-2/3', '-1/4'];
    lines.push(
      `v ${left} 0 ${z}`,
      `v ${left + side} 0 ${z}`,
      `v ${left + side} ${side} ${z}`,
      `v ${left} ${side} ${z}`,
    );
    lines.push(`usemtl ${name}`, `f ${(flipped ? corners.reverse() : corners).join(' ')}`);
    materials += `newmtl ${name}\n${paint ? `Kd 1 1 1\nmap_Kd ${name}.png` : `Kd ${tint}`}\n`;
    if (!paint) continue;
    const rgb = Buffer.alloc(3 * texels ** 2);
    for (let at = 0; at < texels ** 2; at++)
      rgb.set(paint(((at % texels) + 0.5) / texels, 1 - (Math.floor(at / texels) + 0.5) / texels), 3 * at);
    await sharp(rgb, { raw: { width: texels, height: texels, channels: 3 } }).toFile(join(folder, `${name}.png`));
  }
  writeFileSync(join(folder, 'wall.mtl'), materials);
  writeFileSync(join(folder, 'wall.obj'), lines.join('\n'));
  await build([join(folder, 'wall.obj')], join(folder, 'wall.olod'), { threads: 1 });
  const bytes = readFileSync(join(folder, 'wall.olod'));
  rmSync(folder, { recursive: true });
  return bytes;
}

let wall;
export const wallBytes = () => (wall ??= buildWall('1 0 0'));

const facing = (x, y, z) => ({ eye: [x, y, z], target: [x, y, 0] });
export const VIEWS = {
  whole: facing(0.75, 0.5, 1.6),
  near: facing(0.3, 0.3, 0.4),
  slanted: { eye: [0.2, -0.15, 0.3], target: [0.5, 0.4, 0] },
  back: facing(0.5, 0.5, -0.5),
  stamp: facing(1.9 + 2 ** -15, 2 ** -15, 2 ** -14),
};
export const queryOf = ({ eye, target }) => `eye=${eye}&target=${target}&up=y&frame-rate=0`;

/** The RMS difference, of 255, between a picture and the source of one quad, worked out by tracing each pixel. */
export function errorOn(name, picture, view) {
  const { left, side, z, paint } = QUADS[name];
  let [squares, count] = [0, 0];
  for (let y = 0; y < picture.height; y += 3) {
    for (let x = 0; x < picture.width; x += 3) {
      const sight = sightThrough(view, picture, x + 0.5, y + 0.5);
      const t = (z - view.eye[2]) / sight[2];
      const [u, v] = [(view.eye[0] + t * sight[0] - left) / side, (view.eye[1] + t * sight[1]) / side];
      if (t < 0 || Math.min(u, v, 1 - u, 1 - v) < 0.03) continue;
      const pixel = pixelAt(picture, x, y);
      paint(u, v).forEach((value, channel) => (squares += (value - pixel[channel]) ** 2));
      count += 3;
    }
  }
  return count > 1000 ? Math.sqrt(squares / count) : NaN;
}
