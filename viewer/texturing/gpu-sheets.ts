// The sheets in one WebGL 2 context. regl has no texture arrays, and binds no texture of its own here.
import { BRICK_TABLE_WIDTH, BRICK_WORDS, CELL_TABLE_SIDE, LAYER_SLOTS, PICTURE_SIDE } from './gpu-layout.js';
import type { SheetUpdate } from './gpu-layout.js';

/** The texture unit of each sampler. */
export const UNITS = { sheetPictures: 0, sheetCells: 1, sheetBricks: 2 };

export class GpuSheets {
  /** By unit. */
  readonly textures: (WebGLTexture | undefined)[] = [];
  private layers = 0;
  private entries = 0;
  private levels = 0;

  constructor(private readonly gl: WebGL2RenderingContext) {}

  get isEmpty(): boolean {
    return this.levels === 0;
  }

  get uniforms(): Record<string, number> {
    return { ...UNITS, brickEntries: this.entries, residentLevels: this.levels };
  }

  dispose(): void {
    for (const texture of this.textures.splice(0)) this.gl.deleteTexture(texture ?? null);
  }

  /** Leaves each texture bound to its unit. */
  apply({ slots, uploads, bricks, levels }: SheetUpdate): void {
    const { gl } = this;
    const { TEXTURE_2D_ARRAY: ARRAY } = gl;
    this.resize(slots / LAYER_SLOTS ** 2);
    for (const { slot, picture, cells } of uploads) {
      const corner = (side: number): [number, number, number] => [
        side * (slot % LAYER_SLOTS),
        side * (Math.floor(slot / LAYER_SLOTS) % LAYER_SLOTS),
        Math.floor(slot / LAYER_SLOTS ** 2),
      ];
      this.bind(UNITS.sheetCells);
      const size = [CELL_TABLE_SIDE, cells.length / CELL_TABLE_SIDE, 1] as const;
      gl.texSubImage3D(ARRAY, 0, ...corner(CELL_TABLE_SIDE), ...size, gl.RED_INTEGER, gl.UNSIGNED_SHORT, cells);
      if (!picture) continue;
      this.bind(UNITS.sheetPictures);
      const { width, height } = picture;
      gl.texSubImage3D(ARRAY, 0, ...corner(PICTURE_SIDE), width, height, 1, gl.RGBA, gl.UNSIGNED_BYTE, picture);
    }
    const rows = bricks.length / 4 / BRICK_TABLE_WIDTH;
    if (this.entries !== bricks.length / BRICK_WORDS) {
      gl.deleteTexture(this.replace(UNITS.sheetBricks, gl.NEAREST));
      gl.texStorage2D(gl.TEXTURE_2D, 1, gl.RGBA32UI, BRICK_TABLE_WIDTH, rows);
    }
    this.bind(UNITS.sheetBricks);
    gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, BRICK_TABLE_WIDTH, rows, gl.RGBA_INTEGER, gl.UNSIGNED_INT, bricks);
    this.entries = bricks.length / BRICK_WORDS;
    this.levels = levels;
  }

  /** An array cannot grow, so its layers are copied to a new one. */
  private resize(layers: number): void {
    const { gl } = this;
    if (layers === this.layers) return;
    const reading = gl.createFramebuffer();
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, reading);
    for (const [unit, format, filter, side] of [
      [UNITS.sheetPictures, gl.RGBA8, gl.LINEAR, LAYER_SLOTS * PICTURE_SIDE],
      [UNITS.sheetCells, gl.R16UI, gl.NEAREST, LAYER_SLOTS * CELL_TABLE_SIDE],
    ]) {
      const old = this.replace(unit, filter);
      gl.texStorage3D(gl.TEXTURE_2D_ARRAY, 1, format, side, side, layers);
      for (let layer = 0; layer < Math.min(layers, this.layers); layer++) {
        gl.framebufferTextureLayer(gl.READ_FRAMEBUFFER, gl.COLOR_ATTACHMENT0, old, 0, layer);
        gl.copyTexSubImage3D(gl.TEXTURE_2D_ARRAY, 0, 0, 0, layer, 0, 0, side, side);
      }
      gl.deleteTexture(old);
    }
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, null);
    gl.deleteFramebuffer(reading);
    this.layers = layers;
  }

  /** Binds a new texture to a unit, and returns the one that was there. */
  private replace(unit: number, filter: GLenum): WebGLTexture | null {
    const { gl } = this;
    const old = this.textures[unit] ?? null;
    this.textures[unit] = gl.createTexture();
    const target = this.bind(unit);
    for (const name of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER]) gl.texParameteri(target, name, filter);
    return old;
  }

  private bind(unit: number): GLenum {
    const { gl } = this;
    const target = unit === UNITS.sheetBricks ? gl.TEXTURE_2D : gl.TEXTURE_2D_ARRAY;
    gl.activeTexture(gl.TEXTURE0 + unit);
    gl.bindTexture(target, this.textures[unit] ?? null);
    return target;
  }
}
