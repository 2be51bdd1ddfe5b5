import { mat4 } from 'gl-matrix';
import createREGL from 'regl';
import type { Vector } from '../../packages/geometry/index.js';
import { DEFAULT_FIELD_OF_VIEW } from '../../packages/refine/index.js';
import type { Lens } from '../camera/lens.js';
import { difference } from '../camera/vectors.js';
import type { RakingLight, ViewerSettings } from '../settings.js';
import type { Cut } from './cut.js';
import { GpuBatches, type Drawable } from './gpu-batches.js';
import { sectionPlane, toLattice, type Lattice } from './lattice.js';
import { ATTRIBUTES, COLOURINGS, fragmentShader, VERTEX_SHADER } from './shaders.js';
import { findVisible } from './visibility.js';

export interface Scene {
  cut: Cut;
  lens: Lens;
  model: Lattice & { colouring: string };
  settings: ViewerSettings;
  now: number;
}

type Uniforms = Record<string, number | ArrayLike<number>>;

const DEGREE = Math.PI / 180;
/** How much darker than the surface a wireframe's lines are. */
const INK = 0.85;
/** A photographed colour has light and shade in it already, so it gets less of ours, and less gloss. */
const RELIEF = { stone: [1, 0.07], painted: [0.55, 0.015] };

/** Draws a cut into one WebGL context, for as long as that lives. */
export class Renderer {
  readonly store: GpuBatches;
  private readonly regl: createREGL.Regl;
  private readonly commands = new Map<boolean, createREGL.DrawCommand>();
  private readonly behindLines: createREGL.DrawCommand;
  private uniforms: Uniforms = {};

  constructor(gl: WebGLRenderingContext) {
    this.regl = createREGL({
      gl,
      extensions: ['OES_standard_derivatives'],
      optionalExtensions: ['OES_vertex_array_object'],
    });
    this.store = new GpuBatches(this.regl);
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
    this.uniforms = { projection, ink: 0, ...placeUniforms(scene), ...lookUniforms(scene) };
    const command = this.commandFor(scene.settings.section !== null);
    const fill = (): void => command(batches.map((batch) => store.trianglesOf(batch)));
    if (scene.settings.shading !== 'wireframe') return fill();
    this.behindLines(fill);
    this.uniforms.ink = INK;
    command(batches.map((batch) => store.edgesOf(batch)));
  }

  dispose(): void {
    this.regl.destroy();
  }

  private commandFor(sectioned: boolean): createREGL.DrawCommand {
    const { regl } = this;
    const command =
      this.commands.get(sectioned) ??
      regl({
        vert: VERTEX_SHADER,
        frag: fragmentShader(sectioned),
        attributes: Object.fromEntries(ATTRIBUTES.map((name, location) => [name, location])),
        // regl sets a uniform once for all batches if its function takes no arguments.
        uniforms: Object.fromEntries(Object.keys(this.uniforms).map((name) => [name, () => this.uniforms[name]])),
        vao: regl.prop<Drawable, 'vao'>('vao'),
        elements: regl.prop<Drawable, 'elements'>('elements'),
      });
    this.commands.set(sectioned, command);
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
    latestEpoch: cut.epoch,
    ...Object.fromEntries(cut.morphWeights(now).map((weight, age) => [`morph[${age}]`, weight])),
  };
}

function lookUniforms({ model, settings: { colouring, shading, light } }: Scene): Uniforms {
  const shown = colouring === 'model' && model.colouring === 'none' ? 'plain' : colouring;
  return {
    colouring: COLOURINGS[shown],
    faceted: shading === 'smooth' ? 0 : 1,
    relief: shown === 'model' ? RELIEF.painted : RELIEF.stone,
    raking: light ? [...towardLight(light), 1] : [0, 0, 1, 0],
  };
}

function towardLight({ direction, height }: RakingLight): Vector {
  const across = Math.cos(height * DEGREE);
  return [across * Math.sin(direction * DEGREE), across * Math.cos(direction * DEGREE), Math.sin(height * DEGREE)];
}
