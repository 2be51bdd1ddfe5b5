import { OctolodError } from '../../packages/errors/index.js';
import type { Size } from '../camera/lens.js';
import { isWebGl2, openContext } from './context.js';
import { claimContext, leaveContextPool, type ContextUser } from './context-pool.js';
import { Renderer, type Scene } from './renderer.js';

export interface ScreenListener {
  /** There is a new renderer, with nothing drawn. */
  onRestore(): void;
  onFailure(error: OctolodError): void;
  /** Whether there is nothing more to draw. */
  isIdle(): boolean;
  /** Draws the last picture again, at once. */
  draw(): void;
  /** Asks for a frame. */
  wake(): void;
}

/** Denser screens cost more to fill than the eye gains. */
const HIGHEST_PIXEL_RATIO = 2;
/** How long the browser gets to restore a context before a new canvas is tried. */
const RESTORE_MILLISECONDS = 1500;
/** A context that is lost again within this time is wanted elsewhere: taking it back would start a tug of war. */
const STEADY_MILLISECONDS = 10_000;

export const pixelRatio = (): number => Math.min(devicePixelRatio, HIGHEST_PIXEL_RATIO);

/** A canvas in `parent` with a renderer. Both are replaced when the context is lost, or is another viewer's turn. */
export class Screen implements ContextUser {
  /** Missing while it has no context. */
  renderer?: Renderer;
  /** Whether it has WebGL 2. */
  drawsSheets = typeof WebGL2RenderingContext !== 'undefined';
  private canvas = document.createElement('canvas');
  /** Whether the canvas only holds a copy of the last picture. */
  private isParked = true;
  private release = (): void => undefined;
  private restoreTimer?: ReturnType<typeof setTimeout>;
  private replacedAt = -Infinity;

  constructor(
    private readonly parent: HTMLElement,
    private readonly listener: ScreenListener,
  ) {
    try {
      if (claimContext(this, { urgent: false })) this.attach();
    } catch (error) {
      leaveContextPool(this);
      throw error;
    }
  }

  /** Whether the browser has taken the context away. */
  get isLost(): boolean {
    return !this.isParked && !this.renderer;
  }

  /** Call before drawing. There is a `renderer` afterwards unless it must wait its turn, or the context is lost. */
  claim(options: { urgent: boolean }): void {
    if (!claimContext(this, options) || !this.isParked) return;
    this.attach();
    this.listener.onRestore();
  }

  isOnScreen(): boolean {
    const { left, top, right, bottom } = this.parent.getBoundingClientRect();
    return right > 0 && bottom > 0 && left < innerWidth && top < innerHeight;
  }

  isIdle(): boolean {
    return this.listener.isIdle();
  }

  wake(): void {
    this.listener.wake();
  }

  park(): void {
    this.listener.draw();
    const { width, height } = this.canvas;
    const copy = Object.assign(document.createElement('canvas'), { width, height });
    copy.getContext('2d')?.drawImage(this.canvas, 0, 0);
    this.detach();
    this.parent.prepend((this.canvas = copy));
    this.isParked = true;
  }

  /** The canvas's own pixels for a window of CSS pixels. */
  pixelsFor(size: Size): Size {
    const [width, height] = [size.width, size.height].map((length) => Math.max(1, Math.round(length * pixelRatio())));
    return { width, height };
  }

  /** The canvas holds the picture until the running script ends. */
  draw(scene: Scene): HTMLCanvasElement {
    const { canvas, renderer } = this;
    const { width, height } = scene.tile ?? this.pixelsFor(scene.lens.size);
    if (renderer && (canvas.width !== width || canvas.height !== height)) Object.assign(canvas, { width, height });
    renderer?.draw(scene);
    return canvas;
  }

  dispose(): void {
    this.detach();
    leaveContextPool(this);
  }

  private detach(): void {
    clearTimeout(this.restoreTimer);
    this.release();
    this.release = () => undefined;
    this.dropRenderer();
    this.canvas.remove();
  }

  private attach(): void {
    const canvas = document.createElement('canvas');
    const gl = openContext(canvas);
    this.detach();
    this.canvas = canvas;
    this.isParked = false;
    this.drawsSheets = isWebGl2(gl);
    const watching = new AbortController();
    canvas.addEventListener(
      'webglcontextlost',
      (event) => {
        event.preventDefault();
        this.dropRenderer();
        this.restoreTimer = setTimeout(() => this.replaceCanvas(), RESTORE_MILLISECONDS);
      },
      { signal: watching.signal },
    );
    canvas.addEventListener(
      'webglcontextrestored',
      () => {
        clearTimeout(this.restoreTimer);
        this.renderer = new Renderer(gl);
        this.listener.onRestore();
      },
      { signal: watching.signal },
    );
    this.release = () => {
      watching.abort();
      // Browsers allow few contexts, and would otherwise keep this one until it is collected.
      gl.getExtension('WEBGL_lose_context')?.loseContext();
    };
    this.renderer = new Renderer(gl);
    this.parent.prepend(canvas);
  }

  private dropRenderer(): void {
    this.renderer?.dispose();
    this.renderer = undefined;
  }

  private replaceCanvas(): void {
    const failure = new OctolodError(
      'limit',
      'the browser has taken away its graphics: close some other 3D views and try again',
    );
    if (performance.now() - this.replacedAt < STEADY_MILLISECONDS) return this.listener.onFailure(failure);
    this.replacedAt = performance.now();
    try {
      this.attach();
    } catch {
      return this.listener.onFailure(failure);
    }
    this.listener.onRestore();
  }
}
