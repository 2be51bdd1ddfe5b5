import { mat4 } from 'gl-matrix';
import type createREGL from 'regl';
import { difference } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import type { Batch } from '../../packages/refine/index.js';
import type { TextureInfo } from '../../packages/sheets/index.js';
import type { Lens } from '../camera/lens.js';
import type { PictureTile } from '../overlay/picture.js';
import { Cap } from '../section/cap.js';
import { heightAbove, type Plane } from '../section/plane.js';
import type { ViewerSettings } from '../settings.js';
import { GpuSheets } from '../texturing/gpu-sheets.js';
import { sheetUniforms } from '../texturing/sheet-uniforms.js';
import { isWebGl2, reglFor, shadersFor, type Context } from './context.js';
import type { Cut } from './cut.js';
import { FRAGMENT_SHADER, type Feature } from './fragment-shader.js';
import { GpuBatches, type Drawable } from './gpu-batches.js';
import { toLattice, type Lattice } from './lattice.js';
import { lookOf, type Surface, type Uniforms } from './look.js';
import { ATTRIBUTES, VERTEX_SHADER } from './vertex-shader.js';
import { findVisible } from './visibility.js';

export interface Scene {
  cut: Cut;
  lens: Lens;
  model: Lattice & Surface;
  /** Only if it is on show. */
  texture?: TextureInfo;
  settings: ViewerSettings;
  /** Of the section, and the triangles of its cap if that is in sight. */
  plane?: Plane;
  cap?: Float32Array;
  /** Whether most triangles in sight face away. */
  showsBacks: boolean;
  /** Draws only this part of a picture. */
  tile?: PictureTile;
  now: number;
}

/** How much darker than the surface a wireframe's lines are. */
const INK = 0.58;

/** Draws a cut into one WebGL context, for as long as that lives. */
export class Renderer {
  readonly store: GpuBatches;
  /** Missing in WebGL 1. */
  readonly sheets?: GpuSheets;
  private readonly regl: createREGL.Regl;
  private readonly commands = new Map<string, createREGL.DrawCommand>();
  private readonly behindLines: createREGL.DrawCommand;
  private uniforms: Uniforms = {};
  private epoch = 0;
  private cap?: Cap;

  constructor(private readonly gl: Context) {
    this.regl = reglFor(gl);
    this.store = new GpuBatches(this.regl);
    if (isWebGl2(gl)) this.sheets = new GpuSheets(gl);
    this.behindLines = this.regl({ polygonOffset: { enable: true, offset: { factor: 1, units: 1 } } });
  }

  draw(scene: Scene): void {
    const { regl } = this;
    const { batches, near, far } = findVisible(scene.cut.batches, scene.lens, scene.model);
    regl.poll();
    regl.clear({ color: [0, 0, 0, 0], depth: 1 });
    // The cap can fill a window in which there is no surface.
    const projection = batches.length > 0 ? projectionOf(scene, near, far) : projectionOf(scene, 1, 2);
    const place = { projection, ...placeUniforms(scene) };
    if (batches.length > 0) this.drawSurface(scene, batches, place);
    if (scene.cap?.length) (this.cap ??= new Cap(regl, this.gl)).draw(scene.cap, place);
  }

  private drawSurface(scene: Scene, batches: Batch[], place: Uniforms): void {
    const { store } = this;
    // After a change of field, the batches hold the old one for a moment more.
    const field = scene.model.fields[scene.cut.field ?? -1]?.name ?? null;
    const look = lookOf(scene.model, { ...scene.settings, field });
    this.uniforms = { ...place, ink: 0, usualSide: scene.showsBacks ? -1 : 1, ...look.uniforms };
    if (scene.lens.orthographic) look.features.push('ORTHOGRAPHIC');
    if (scene.texture && this.sheets?.isEmpty === false) {
      const { eye, axes, size, orthographic } = scene.lens;
      const frame = { eye, axes: [axes.right, axes.up, axes.back], unit: scene.model.step };
      const pixel = scene.lens.pixelAt(1) / (orthographic ? scene.model.step : 1);
      const pixelAngle = (pixel * size.height) / (scene.tile?.whole.height ?? this.gl.drawingBufferHeight);
      Object.assign(this.uniforms, { pixelAngle }, this.sheets.uniforms, sheetUniforms(scene.texture, frame));
      look.features.push('TEXTURED');
    }
    this.epoch = scene.cut.epoch;
    const command = this.commandFor(look.features);
    const fill = (): void => command(batches.map((batch) => store.trianglesOf(batch)));
    if (scene.settings.shading !== 'wireframe') return fill();
    this.behindLines(fill);
    this.uniforms.ink = INK;
    command(batches.map((batch) => store.edgesOf(batch)));
  }

  dispose(): void {
    this.regl.destroy();
  }

  private commandFor(features: Feature[]): createREGL.DrawCommand {
    const { regl } = this;
    const command =
      this.commands.get(features.join()) ??
      regl({
        ...shadersFor(this.gl, { vert: VERTEX_SHADER, frag: FRAGMENT_SHADER }, features),
        attributes: Object.fromEntries(ATTRIBUTES.map((name, location) => [name, location])),
        // regl sets a uniform once for all batches if its function takes no arguments.
        uniforms: {
          ...Object.fromEntries(Object.keys(this.uniforms).map((name) => [name, () => this.uniforms[name]])),
          batchAge: (_context: unknown, { epoch }: Drawable) => this.epoch - epoch,
        },
        vao: regl.prop<Drawable, 'vao'>('vao'),
        elements: regl.prop<Drawable, 'elements'>('elements'),
      });
    this.commands.set(features.join(), command);
    return command;
  }
}

/** From view space, in lattice units. */
function projectionOf({ lens, model, tile }: Scene, near: number, far: number): mat4 {
  const { x, y, width, height, whole } = tile ?? { x: 0, y: 0, ...lens.size, whole: lens.size };
  // The width of a pixel of the picture, on the near plane.
  const pixel = (lens.pixelAt(near * model.step) * lens.size.height) / (model.step * whole.height);
  const [left, top] = [pixel * (x - whole.width / 2), pixel * (whole.height / 2 - y)];
  const [right, bottom] = [left + pixel * width, top - pixel * height];
  return (lens.orthographic ? mat4.ortho : mat4.frustum)(mat4.create(), left, right, bottom, top, near, far);
}

function placeUniforms({ cut, lens, model, plane, now }: Scene): Uniforms {
  const eye = toLattice(lens.eye, model);
  const eyeWhole = eye.map((value) => Math.fround(Math.round(value))) as Vector;
  const { right, up, back } = lens.axes;
  return {
    eyeWhole,
    eyeFraction: difference(eye, eyeWhole),
    rotation: [0, 1, 2].flatMap((axis) => [right[axis], up[axis], back[axis]]),
    section: plane ? [...plane.normal, heightAbove(plane, lens.eye) / model.step] : [0, 0, 0, 0],
    ...Object.fromEntries(cut.morphWeights(now).map((weight, age) => [`morph[${age}]`, weight])),
  };
}
