// Gives any of three.js's mesh materials the model's colours and texture, as a factor of its own colour.
import { ExternalTexture, Vector3, type IUniform, type Material, type WebGLRenderer } from 'three';
import type { Header } from '../../packages/format/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import type { TextureInfo } from '../../packages/sheets/index.js';
import { BRICK_TABLE_WIDTH, LAYER_SLOTS } from '../texturing/gpu-layout.js';
import { GpuSheets, UNITS } from '../texturing/gpu-sheets.js';
import { SheetInbox, type SheetSender } from '../texturing/sheet-inbox.js';
import { SHEET_SHADER } from '../texturing/sheet-shader.js';
import { sheetUniforms } from '../texturing/sheet-uniforms.js';
import type { CameraView } from './camera-view.js';

const VERTEX = {
  head: `
attribute vec3 srgb;
uniform vec3 latticeEye;
varying vec3 vSrgb, vFromEye;
centroid varying vec3 vCovered;
`,
  body: `
vSrgb = srgb;
vFromEye = vCovered = position - latticeEye;`,
};

const FRAGMENT = {
  plain: `
varying vec3 vSrgb, vFromEye;
vec3 modelColour() {
  return vSrgb;
}
`,
  textured: `
varying vec3 vSrgb, vFromEye;
centroid varying vec3 vCovered;
uniform vec3 eyeFraction, pixelPerPlace;
${SHEET_SHADER}
vec3 modelColour() {
  vec3 place = vFromEye - eyeFraction, toEye = normalize(-place);
  vec3 face = normalize(cross(normalize(dFdx(place)), normalize(dFdy(place))));
  vec4 texel = sheetColour(place, vCovered - eyeFraction, dot(place, pixelPerPlace), dot(face, toEye) < 0.0 ? -face : face, toEye);
  return texel.a == NOTHING ? vSrgb : texel.rgb + (1.0 - texel.a) * vSrgb;
}
`,
  body: `
diffuseColor.rgb *= sRGBTransferEOTF(vec4(max(modelColour(), 0.0), 1.0)).rgb;`,
};

const MODEL_AXES: Vector[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Textures must be bound from the first frame: WebGL refuses to draw with three.js's blank ones, of another type. */
const NO_SHEETS = {
  generation: 0,
  slots: LAYER_SLOTS ** 2,
  uploads: [],
  bricks: new Uint32Array(4 * BRICK_TABLE_WIDTH),
  levels: 0,
};

export class Paint {
  readonly inbox: SheetInbox;
  private readonly uniforms: Record<string, IUniform> = {};
  private readonly samplers = Object.values(UNITS).map(() => new ExternalTexture());
  private sheets?: GpuSheets;
  private renderer?: WebGLRenderer;
  private readonly onRestored = (): void => {
    this.sheets = undefined;
    this.inbox.restart();
  };

  constructor(
    private readonly header: Header,
    private readonly texture: TextureInfo | undefined,
    sender: SheetSender,
  ) {
    this.inbox = new SheetInbox(sender);
  }

  /** Changes the material, which then suits this model alone. */
  adopt(material: Material): void {
    if (this.header.colouring === 'none' && !this.texture) return;
    const { onBeforeCompile, customProgramCacheKey } = material;
    const ownKey = customProgramCacheKey.call(material);
    const kind = this.texture ? 'textured' : 'plain';
    material.customProgramCacheKey = () => `${ownKey} octolod ${kind}`;
    material.onBeforeCompile = (shader, renderer) => {
      onBeforeCompile.call(material, shader, renderer);
      Object.assign(shader.uniforms, this.uniforms);
      shader.vertexShader = VERTEX.head + shader.vertexShader.replace('#include <begin_vertex>', `$&${VERTEX.body}`);
      shader.fragmentShader = shader.fragmentShader
        .replace('void main()', `${FRAGMENT[kind]}$&`)
        .replace('#include <color_fragment>', `$&${FRAGMENT.body}`);
    };
    material.needsUpdate = true;
    this.fillUniforms({ eye: [0, 0, 0], target: [0, 0, 1], fieldOfView: 45, height: 1 });
  }

  /** Call before the model is drawn. The view's height is in device pixels. */
  prepare(renderer: WebGLRenderer, view: CameraView): void {
    if (!this.texture) return;
    const gl = renderer.getContext() as WebGL2RenderingContext;
    if (!this.renderer) (this.renderer = renderer).domElement.addEventListener('webglcontextrestored', this.onRestored);
    if (!this.sheets) keepingState(gl, () => (this.sheets = new GpuSheets(gl)).apply(NO_SHEETS));
    if (this.inbox.isWaiting) keepingState(gl, () => this.inbox.advance(this.sheets));
    this.fillUniforms(view);
  }

  dispose(): void {
    this.renderer?.domElement.removeEventListener('webglcontextrestored', this.onRestored);
    this.inbox.dispose();
    this.sheets?.dispose();
  }

  private fillUniforms(view: Pick<CameraView, 'eye' | 'target' | 'fieldOfView' | 'height'>): void {
    const { header, texture, sheets } = this;
    if (!texture) return;
    const eye = view.eye.map((value, axis) => (value - header.origin[axis]) / header.step);
    const latticeEye = eye.map((value) => Math.fround(Math.round(value)));
    const pixelAngle = (2 * Math.tan((view.fieldOfView * Math.PI) / 360)) / view.height;
    const values = {
      latticeEye,
      eyeFraction: eye.map((value, axis) => value - latticeEye[axis]),
      pixelPerPlace: new Vector3(...view.target).sub(new Vector3(...view.eye)).setLength(pixelAngle),
      ...(sheets?.uniforms ?? { brickEntries: 0, residentLevels: 0 }),
      ...sheetUniforms(texture, { eye: [...view.eye], axes: MODEL_AXES, unit: header.step }),
      ...Object.fromEntries(Object.entries(UNITS).map(([name, unit]) => [name, this.samplers[unit]])),
    };
    this.samplers.forEach((sampler, unit) => (sampler.sourceTexture = sheets?.textures[unit] ?? null));
    for (const [name, value] of Object.entries(values)) (this.uniforms[name] ??= { value }).value = value;
  }
}

/** three.js remembers what it has bound and set, so all of that is put back. */
function keepingState(gl: WebGL2RenderingContext, action: () => void): void {
  const active = gl.getParameter(gl.ACTIVE_TEXTURE) as GLenum;
  const reading = gl.getParameter(gl.READ_FRAMEBUFFER_BINDING) as WebGLFramebuffer | null;
  const bound = Object.values(UNITS).map((unit) => {
    gl.activeTexture(gl.TEXTURE0 + unit);
    return [gl.TEXTURE_BINDING_2D, gl.TEXTURE_BINDING_2D_ARRAY].map((name) => gl.getParameter(name) as WebGLTexture);
  });
  const unpacking = [gl.UNPACK_FLIP_Y_WEBGL, gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL].map((name) => {
    const value = gl.getParameter(name) as boolean;
    gl.pixelStorei(name, false);
    return { name, value };
  });
  action();
  for (const { name, value } of unpacking) gl.pixelStorei(name, value);
  bound.forEach(([flat, array], unit) => {
    gl.activeTexture(gl.TEXTURE0 + unit);
    // The action may have deleted one of its own.
    gl.bindTexture(gl.TEXTURE_2D, gl.isTexture(flat) ? flat : null);
    gl.bindTexture(gl.TEXTURE_2D_ARRAY, gl.isTexture(array) ? array : null);
  });
  gl.bindFramebuffer(gl.READ_FRAMEBUFFER, reading);
  gl.activeTexture(active);
}
