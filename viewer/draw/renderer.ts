import { mat4 } from 'gl-matrix';
import type createREGL from 'regl';
import type { Vector } from '../../packages/geometry/index.js';
import { DEFAULT_FIELD_OF_VIEW } from '../../packages/refine/index.js';
import type { TextureInfo } from '../../packages/sheets/index.js';
import type { Lens } from '../camera/lens.js';
import { difference } from '../camera/vectors.js';
import type { ViewerSettings } from '../settings.js';
import { GpuSheets } from '../texturing/gpu-sheets.js';
import { sheetUniforms } from '../texturing/sheet-uniforms.js';
import { isWebGl2, reglFor, shadersFor, type Context } from './context.js';
import type { Cut } from './cut.js';
import { FRAGMENT_SHADER, type Feature } from './fragment-shader.js';
import { GpuBatches, type Drawable } from './gpu-batches.js';
import { sectionPlane, toLattice, type Lattice } from './lattice.js';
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
  now: number;
}

const DEGREE = Math.PI / 180;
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

  constructor(private readonly gl: Context) {
    this.regl = reglFor(gl);
    this.store = new GpuBatches(this.regl);
    if (isWebGl2(gl)) this.sheets = new GpuSheets(gl);
    this.behindLines = this.regl({ polygonOffset: { enable: true, offset: { factor: 1, units: 1 } } });
  }

  draw(scene: Scene): void {
    const { regl, store } = this;
    const { batches, near, far } = findVisible(scene.cut.batches, scene.lens, scene.model);
    const { width, height } = scene.lens.size;
    regl.poll();
    regl.clear({ color: [0, 0, 0, 0], depth: 1 });
    if (batches.length === 0) return;
    const projection = mat4.perspective(mat4.create(), DEFAULT_FIELD_OF_VIEW * DEGREE, width / height, near, far);
    const look = lookOf(scene.model, scene.settings);
    this.uniforms = { projection, ink: 0, ...placeUniforms(scene), ...look.uniforms };
    if (scene.texture && this.sheets?.isEmpty === false) {
      const { eye, axes, pixel } = scene.lens;
      const frame = { eye, axes: [axes.right, axes.up, axes.back], unit: scene.model.step };
      const pixelAngle = (pixel * height) / this.gl.drawingBufferHeight;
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

function placeUniforms({ cut, lens, model, settings, now }: Scene): Uniforms {
  const eye = toLattice(lens.eye, model);
  const eyeWhole = eye.map((value) => Math.fround(Math.round(value))) as Vector;
  const { right, up, back } = lens.axes;
  const plane = settings.section && sectionPlane(settings.section, lens.eye);
  return {
    eyeWhole,
    eyeFraction: difference(eye, eyeWhole),
    rotation: [0, 1, 2].flatMap((axis) => [right[axis], up[axis], back[axis]]),
    section: plane ? [...plane.normal, plane.offset / model.step] : [0, 0, 0, 0],
    ...Object.fromEntries(cut.morphWeights(now).map((weight, age) => [`morph[${age}]`, weight])),
  };
}
