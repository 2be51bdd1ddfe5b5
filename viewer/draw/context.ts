// WebGL 2 where the browser has it, and WebGL 1 elsewhere, behind one regl and one shading language.
import createREGL from 'regl';
import { OctolodError } from '../../packages/errors/index.js';

export type Context = WebGLRenderingContext | WebGL2RenderingContext;

export const isWebGl2 = (gl: Context): gl is WebGL2RenderingContext => 'texStorage3D' in gl;

export function openContext(canvas: HTMLCanvasElement): Context {
  const options: WebGLContextAttributes = { antialias: true, stencil: true, powerPreference: 'high-performance' };
  const gl = canvas.getContext('webgl2', options) ?? canvas.getContext('webgl', options);
  if (gl && (isWebGl2(gl) || gl.getExtension('OES_standard_derivatives'))) return gl;
  throw new OctolodError(
    'limit',
    'this browser cannot show 3D models because WebGL is off or missing: turn on hardware acceleration, or try another browser',
  );
}

export function reglFor(gl: Context): createREGL.Regl {
  if (!isWebGl2(gl))
    return createREGL({
      gl,
      extensions: ['OES_standard_derivatives'],
      optionalExtensions: ['OES_vertex_array_object'],
    });
  // regl knows vertex arrays only as an extension, which WebGL 2 no longer lists.
  const vertexArrays = {
    createVertexArrayOES: gl.createVertexArray.bind(gl),
    bindVertexArrayOES: gl.bindVertexArray.bind(gl),
    deleteVertexArrayOES: gl.deleteVertexArray.bind(gl),
  };
  const { getExtension } = Object.getPrototypeOf(gl) as { getExtension(name: string): unknown };
  const newerSamplers: GLenum[] = [gl.SAMPLER_2D_ARRAY, gl.UNSIGNED_INT_SAMPLER_2D, gl.UNSIGNED_INT_SAMPLER_2D_ARRAY];
  Object.assign(gl, {
    // Nor does it know the newer samplers. Setting one is setting an integer, its texture unit.
    getActiveUniform: (program: WebGLProgram, index: number) => {
      const info = WebGL2RenderingContext.prototype.getActiveUniform.call(gl, program, index);
      return info && newerSamplers.includes(info.type) ? { name: info.name, size: info.size, type: gl.INT } : info;
    },
    getExtension: (name: string) =>
      name.toLowerCase() === 'oes_vertex_array_object' ? vertexArrays : getExtension.call(gl, name),
  });
  return createREGL({ gl, extensions: ['OES_vertex_array_object'] });
}

const PRELUDES = {
  1: {
    vert: ['#define centroid'],
    frag: [
      '#extension GL_OES_standard_derivatives : enable',
      '#define centroid',
      '#define fragmentColour gl_FragColor',
    ],
  },
  2: {
    vert: ['#version 300 es', '#define attribute in', '#define varying out'],
    frag: ['#version 300 es', '#define varying in', 'out highp vec4 fragmentColour;'],
  },
};

export interface Shaders {
  vert: string;
  frag: string;
}

/** Takes shaders in GLSL ES 1.00 that write `fragmentColour`, and defines each of `macros` in both. */
export function shadersFor(gl: Context, shaders: Shaders, macros: readonly string[]): Shaders {
  const complete = (stage: keyof Shaders): string =>
    [
      ...PRELUDES[isWebGl2(gl) ? 2 : 1][stage],
      ...macros.map((name) => `#define ${name}`),
      'precision highp float;',
      shaders[stage],
    ].join('\n');
  return { vert: complete('vert'), frag: complete('frag') };
}
