// A picture of a model's first view, drawn without a browser, for link previews and for before the viewer starts.
import { setImmediate } from 'node:timers/promises';
import { withModelFile } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { axesOf, eyeOf, HALF_TANGENT, homePose, toLocal, turntableOf, type Axes } from '../exhibit/index.js';
import type { Header } from '../format/index.js';
import type { Vector } from '../geometry/index.js';
import { Refiner, VERTEX_LAYOUT, type Batch, type Model, type View } from '../refine/index.js';

/** The size that link previews ask for. */
export const POSTER_SIZE = { width: 1200, height: 630 };
/** Drawn this many times as wide and then scaled down, which smooths the edges. */
const OVERSAMPLING = 1.5;
const [WIDTH, HEIGHT] = [POSTER_SIZE.width * OVERSAMPLING, POSTER_SIZE.height * OVERSAMPLING];
const BUDGET = { triangles: 250_000, bytes: 32 * 2 ** 20 };
/** As in the viewer: its background, its plain colour, and the direction of its main light in view space. */
const BACKGROUND = [0x17, 0x18, 0x1b];
const STONE = [211, 202, 188];
const KEY_LIGHT = [-0.48, 0.62, 0.62];
/** Per vertex on screen: x, y, 1 / depth, red, green and blue. */
const FIELDS = 6;

async function cutFor(model: Model, view: View, signal?: AbortSignal): Promise<Batch[]> {
  let failure: unknown;
  const refiner = new Refiner(model, { onError: (error) => (failure = error) });
  const batches = new Map<number, Batch>();
  try {
    refiner.setBudget(BUDGET);
    refiner.setView(view);
    for (; !refiner.settled; await setImmediate()) {
      if (signal?.aborted) throw new OctolodError('aborted', 'stopped');
      const update = refiner.refine();
      for (const id of update?.removed ?? []) batches.delete(id);
      for (const batch of update?.batches ?? []) batches.set(batch.id, batch);
    }
  } finally {
    refiner.dispose();
  }
  if (failure) throw failure;
  return [...batches.values()];
}

function projectAndLight({ vertices, vertexCount }: Batch, header: Header, eye: Vector, axes: Axes): Float32Array {
  const { stride, normal, colour } = VERTEX_LAYOUT;
  const [signed, bytes] = [new Int8Array(vertices.buffer), new Uint8Array(vertices.buffer)];
  const isPainted = header.colouring !== 'none';
  const projected = new Float32Array(FIELDS * vertexCount);
  for (let vertex = 0, at = 0; vertex < vertexCount; vertex++, at += stride) {
    const place = eye.map((from, axis) => header.origin[axis] + header.step * vertices[at / 4 + axis] - from);
    const [x, y, z] = toLocal(place as Vector, axes);
    const n = toLocal([signed[at + normal], signed[at + normal + 1], signed[at + normal + 2]], axes);
    const towardEye = (n[0] * x + n[1] * y + n[2] * z > 0 ? -1 : 1) / (Math.hypot(...n) || 1);
    const lit = Math.max(0, towardEye * (n[0] * KEY_LIGHT[0] + n[1] * KEY_LIGHT[1] + n[2] * KEY_LIGHT[2]));
    // A photographed colour has its own light and shade already.
    const brightness = (isPainted ? 0.6 + 0.4 * lit : 0.08 + 0.92 * lit * lit) ** (1 / 2.2);
    const scale = HEIGHT / (2 * HALF_TANGENT * -z);
    const shown = STONE.map((plain, channel) => brightness * (isPainted ? bytes[at + colour + channel] : plain));
    projected.set([WIDTH / 2 + x * scale, HEIGHT / 2 - y * scale, -header.step / z, ...shown], FIELDS * vertex);
  }
  return projected;
}

/** Fills each pixel whose centre has barycentric weights u, v, w >= 0, if it is nearer than what is there. */
function rasterise(
  { indices, triangleCount }: Batch,
  points: Float32Array,
  rgb: Uint8Array,
  nearness: Float32Array,
): void {
  for (let at = 0; at < 3 * triangleCount; at += 3) {
    const a = FIELDS * indices[at],
      b = FIELDS * indices[at + 1],
      c = FIELDS * indices[at + 2];
    const ax = points[a],
      ay = points[a + 1],
      bx = points[b],
      by = points[b + 1],
      cx = points[c],
      cy = points[c + 1];
    const area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
    const right = Math.min(WIDTH - 1, Math.max(ax, bx, cx)),
      bottom = Math.min(HEIGHT - 1, Math.max(ay, by, cy));
    for (let y = Math.max(0, Math.ceil(Math.min(ay, by, cy))); y <= bottom; y++) {
      for (let x = Math.max(0, Math.ceil(Math.min(ax, bx, cx))); x <= right; x++) {
        const u = ((bx - x) * (cy - y) - (by - y) * (cx - x)) / area;
        const v = ((cx - x) * (ay - y) - (cy - y) * (ax - x)) / area;
        const w = ((ax - x) * (by - y) - (ay - y) * (bx - x)) / area;
        const near = u * points[a + 2] + v * points[b + 2] + w * points[c + 2];
        const pixel = y * WIDTH + x;
        if (!(u >= 0 && v >= 0 && w >= 0 && near > nearness[pixel])) continue;
        nearness[pixel] = near;
        for (let field = 3; field < FIELDS; field++)
          rgb[3 * pixel + field - 3] = u * points[a + field] + v * points[b + field] + w * points[c + field];
      }
    }
  }
}

/** A JPEG of the whole model, in its vertices' colours. */
export async function drawPoster(path: string, signal?: AbortSignal): Promise<Uint8Array> {
  const rgb = Buffer.alloc(3 * WIDTH * HEIGHT, Buffer.from(BACKGROUND));
  await withModelFile(path, async (model) => {
    const table = turntableOf(model.header.up);
    const pose = homePose(model.header, table, POSTER_SIZE);
    const [eye, axes] = [eyeOf(pose, table), axesOf(pose, table)];
    const nearness = new Float32Array(WIDTH * HEIGHT);
    const view = { eye, target: pose.target, up: axes.up, ...POSTER_SIZE, tau: 0.25, isotropic: true };
    for (const batch of await cutFor(model, view, signal))
      rasterise(batch, projectAndLight(batch, model.header, eye, axes), rgb, nearness);
  });
  const { default: sharp } = await import('sharp');
  const picture = sharp(rgb, { raw: { width: WIDTH, height: HEIGHT, channels: 3 } });
  return picture.resize(POSTER_SIZE).jpeg({ quality: 78 }).toBuffer();
}
