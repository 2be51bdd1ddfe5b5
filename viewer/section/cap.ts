// Fills a section where the surface is closed. It is drawn last and over everything: seen from the side that was cut
// away, nothing is in front of the plane.
import type createREGL from 'regl';
import { shadersFor, type Context } from '../draw/context.js';
import type { Uniforms } from '../draw/look.js';

const SHADERS = {
  vert: `
attribute vec3 position;
uniform vec3 eyeWhole, eyeFraction;
uniform mat3 rotation;
uniform mat4 projection;
void main() {
  gl_Position = projection * vec4(rotation * ((position - eyeWhole) - eyeFraction), 1.0);
  // The near and far planes are fitted to the surface, and must not clip the cap.
  gl_Position.z = 0.0;
}`,
  frag: 'void main() { fragmentColour = vec4(0.85, 0.53, 0.25, 1.0); }',
};
const UNIFORMS = ['eyeWhole', 'eyeFraction', 'rotation', 'projection'];
/** The stencil starts here, and counts each pixel's winding number up and down from it. */
const OUTSIDE = 128;

export class Cap {
  private readonly corners: createREGL.Buffer;
  private readonly commands: createREGL.DrawCommand[];
  private fans: Float32Array = new Float32Array(0);

  constructor(
    private readonly regl: createREGL.Regl,
    gl: Context,
  ) {
    this.corners = regl.buffer({ usage: 'dynamic', type: 'float', length: 0 });
    const shared = {
      ...shadersFor(gl, SHADERS, []),
      attributes: { position: 0 },
      vao: regl.vao([{ buffer: this.corners, size: 3 }]),
      uniforms: Object.fromEntries(UNIFORMS.map((name) => [name, regl.prop<Uniforms, string>(name)])),
      count: () => this.fans.length / 3,
      primitive: 'triangles' as const,
      depth: { enable: false },
    };
    const step = (zpass: createREGL.StencilOperationType): createREGL.StencilOperation => ({
      fail: 'keep',
      zfail: 'keep',
      zpass,
    });
    this.commands = [
      regl({
        ...shared,
        colorMask: [false, false, false, false],
        stencil: { enable: true, opFront: step('increment wrap'), opBack: step('decrement wrap') },
      }),
      regl({ ...shared, stencil: { enable: true, func: { cmp: '<', ref: OUTSIDE, mask: 0xff }, op: step('keep') } }),
    ];
  }

  /** `fans` are those of a `ShownSection`. */
  draw(fans: Float32Array, uniforms: Uniforms): void {
    if (fans !== this.fans) this.corners({ usage: 'dynamic', data: (this.fans = fans) });
    this.regl.clear({ stencil: OUTSIDE });
    for (const command of this.commands) command(uniforms);
  }
}
