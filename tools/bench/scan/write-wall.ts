// Writes "wall K": K × K bumpy balls of about 100,000 triangles as one OBJ, each with a 4096 × 4096 atlas of its own.
import { appendFileSync, copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';

const ATLAS_SIDE = 4096;
/** A ball is a rounded cube, each of whose faces is a chart of this many squares a side, and this many texels. */
const SQUARES = 91;
const CHART_TEXELS = 1225;
const SPACING = 2.4;

/** Smooth noise from −1 to 1, with features about a unit wide. */
function noise(x: number, y: number): number {
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const at = (column: number, row: number): number =>
    Math.imul(Math.imul(column, 0x9e3779b1) ^ Math.imul(row, 0x85ebca6b) ^ (column * row), 0xc2b2ae35) / 2 ** 31;
  const across = (row: number): number => at(left, row) + (x - left) * (at(left + 1, row) - at(left, row));
  return across(top) + (y - top) * (across(top + 1) - across(top));
}

/** Detail at every scale, as in a photograph. */
async function writeAtlas(path: string): Promise<void> {
  const rgb = new Uint8ClampedArray(3 * ATLAS_SIDE ** 2);
  for (let y = 0, at = 0; y < ATLAS_SIDE; y++) {
    for (let x = 0; x < ATLAS_SIDE; x++, at += 3) {
      const shade = 30 * noise(x / 47, y / 47) + 12 * noise(x / 9.3, y / 9.3) + 5 * noise(x / 2.1, y / 2.1);
      const tint = 35 * noise(x / 130, y / 130);
      rgb[at] = 140 + shade + tint;
      rgb[at + 1] = 120 + shade;
      rgb[at + 2] = 100 + shade - tint;
    }
  }
  await sharp(rgb, { raw: { width: ATLAS_SIDE, height: ATLAS_SIDE, channels: 3 } })
    .jpeg({ quality: 90 })
    .toFile(path);
}

function pointOnBall(face: number, s: number, t: number): number[] {
  const sign = face < 3 ? 1 : -1;
  const onCube = [sign, Math.tan(((s - 0.5) * Math.PI) / 2) * sign, Math.tan(((t - 0.5) * Math.PI) / 2)];
  const [x, y, z] = [0, 1, 2].map((axis) => onCube[(axis + 6 - face) % 3] / Math.hypot(...onCube));
  const radius = 1 + 0.06 * Math.sin(9 * x + 4 * y) * Math.sin(8 * y - 5 * z) + 0.01 * Math.sin(31 * z + 23 * x);
  return [radius * x, radius * y, radius * z];
}

function ballLines(shift: number[], firstVertex: number): string[] {
  const lines: string[] = [];
  const across = SQUARES + 1;
  for (let vertex = 0; vertex < 6 * across ** 2; vertex++) {
    const face = Math.floor(vertex / across ** 2);
    const [s, t] = [(vertex % across) / SQUARES, (Math.floor(vertex / across) % across) / SQUARES];
    const point = pointOnBall(face, s, t).map((value, axis) => (value + shift[axis]).toFixed(6));
    const uv = [(face % 3) + s, Math.floor(face / 3) + t].map((at) => ((at * CHART_TEXELS) / ATLAS_SIDE).toFixed(6));
    lines.push(`v ${point.join(' ')}`, `vt ${uv.join(' ')}`);
    if (s === 0 || t === 0) continue;
    const [a, b, c, d] = [-across - 1, -across, 0, -1].map((step) => firstVertex + vertex + step);
    lines.push(`f ${a}/${a} ${b}/${b} ${c}/${c}`, `f ${a}/${a} ${c}/${c} ${d}/${d}`);
  }
  return lines;
}

/** Returns the path of the OBJ file. */
export async function writeWall(folder: string, k: number): Promise<string> {
  const path = join(folder, 'wall.obj');
  mkdirSync(folder, { recursive: true });
  await writeAtlas(join(folder, 'atlas0.jpg'));
  writeFileSync(path, 'mtllib wall.mtl\n');
  writeFileSync(join(folder, 'wall.mtl'), '');
  for (let ball = 0; ball < k * k; ball++) {
    if (ball > 0) copyFileSync(join(folder, 'atlas0.jpg'), join(folder, `atlas${ball}.jpg`));
    appendFileSync(join(folder, 'wall.mtl'), `newmtl m${ball}\nmap_Kd atlas${ball}.jpg\n`);
    const shift = [SPACING * (ball % k), SPACING * Math.floor(ball / k), 0];
    appendFileSync(path, `usemtl m${ball}\n${ballLines(shift, 1 + ball * 6 * (SQUARES + 1) ** 2).join('\n')}\n`);
  }
  return path;
}
