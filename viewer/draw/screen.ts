import { OctolodError } from '../../packages/errors/index.js';
import type { Size } from '../camera/lens.js';
import { isWebGl2, openContext } from './context.js';
import { Renderer, type Scene } from './renderer.js';

export interface ScreenListener {
  /** There is a new renderer, with nothing drawn. */
  onRestore(): void;
  onFailure(error: OctolodError): void;
}

/** Denser screens cost more to fill than the eye gains. */
const HIGHEST_PIXEL_RATIO = 2;
/** How long the browser gets to restore a context before a new canvas is tried. */
const RESTORE_MILLISECONDS = 1500;
/** A context that is lost again within this time is wanted elsewhere: taking it back would start a tug of war. */
const STEADY_MILLISECONDS = 10_000;

export const pixelRatio = (): number => Math.min(devicePixelRatio, HIGHEST_PIXEL_RATIO);

/** A canvas in `parent` with a renderer, both replaced when the context is lost. */
export class Screen {
  /** Missing while the context is lost. */
  renderer?: Renderer;
  /** Whether it has WebGL 2. */
  drawsSheets = false;
  private canvas = document.createElement('canvas');
  private release = (): void => undefined;
  private restoreTimer?: ReturnType<typeof setTimeout>;
  private replacedAt = -Infinity;

  constructor(
    private readonly parent: HTMLElement,
    private readonly listener: ScreenListener,
  ) {
    this.attach();
  }

  draw(scene: Scene): void {
    this.fit(scene.lens.size);
    this.renderer?.draw(scene);
  }

  /** Call straight after `draw`, while the canvas still holds the picture. */
  toPng(background: string | undefined): Promise<Blob> {
    const { width, height } = this.canvas;
    const copy = Object.assign(document.createElement('canvas'), { width, height });
    const context = copy.getContext('2d') as CanvasRenderingContext2D;
    context.fillStyle = background ?? 'transparent';
    context.fillRect(0, 0, width, height);
    context.drawImage(this.canvas, 0, 0);
    return new Promise((resolve, reject) => {
      copy.toBlob((png) =>
        png
          ? resolve(png)
          : reject(new OctolodError('limit', 'the picture is too large to save: make the window smaller')),
      );
    });
  }

  dispose(): void {
    clearTimeout(this.restoreTimer);
    this.release();
    this.dropRenderer();
    this.canvas.remove();
  }

  private fit({ width, height }: Size): void {
    const ratio = pixelRatio();
    const [across, down] = [width, height].map((length) => Math.max(1, Math.round(length * ratio)));
    if (this.canvas.width !== across || this.canvas.height !== down)
      Object.assign(this.canvas, { width: across, height: down });
  }

  private attach(): void {
    const { canvas } = this;
    const gl = openContext(canvas);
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
    this.dispose();
    this.replacedAt = performance.now();
    this.canvas = document.createElement('canvas');
    try {
      this.attach();
    } catch {
      return this.listener.onFailure(failure);
    }
    this.listener.onRestore();
  }
}
