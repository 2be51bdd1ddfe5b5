import { Box3, BufferAttribute, BufferGeometry, DoubleSide, Group, Mesh, MeshBasicMaterial } from 'three';
import { MeshStandardMaterial, Object3D, Sphere, Vector3, Vector4 } from 'three';
import type { Camera, Intersection, Material, Object3DEventMap, Raycaster, WebGLRenderer } from 'three';
import { OctolodError } from '../../packages/errors/index.js';
import type { Header } from '../../packages/format/index.js';
import { DEFAULT_TAU, type CutUpdate, type Fetch } from '../../packages/refine/index.js';
import { isTextureInfo } from '../../packages/sheets/index.js';
import { describeModel, type ViewerModel, type ViewerStats } from '../model-info.js';
import { VIEWER_DEFAULTS } from '../settings.js';
import { ModelStream, type StreamListener } from '../stream/model-stream.js';
import { batchGeometry, geometryBytes } from './batch-geometry.js';
import { coverageOf, viewOf, type CameraView } from './camera-view.js';
import { Paint } from './paint.js';
import { SharedBudget } from './shared-budget.js';

export interface OctolodModelOptions {
  /** The error allowed on screen, in CSS pixels. */
  tau?: number;
  /** Default: one that all models without their own share. */
  budget?: SharedBudget;
  /** The model's colours multiply its own. Default: unlit for a textured model, and otherwise a standard material. */
  material?: Material;
  /** Makes every request for the model, as for signed URLs or credentials. */
  fetch?: Fetch;
  /** MB of the browser's storage for fetched ranges. 0 keeps none. */
  storageBudget?: number;
  /** Cancels the loading. */
  signal?: AbortSignal;
}

export interface OctolodModelEventMap extends Object3DEventMap {
  /** The next picture would differ, or the model has settled. */
  change: object;
  /** Some detail could not be had. If the file was `replaced` on its host, load it again. */
  error: { error: Error; replaced: boolean };
}

/** A pause this long ends a movement. */
const REST_MILLISECONDS = 200;
const STONE = 0xd3cabc;

const commonBudget = new SharedBudget();

/**
 * An `.olod` model in a three.js scene, in the model's own coordinates. It refines itself in a worker, for the camera
 * that draws it.
 *
 * @example
 * const statue = await OctolodModel.load('statue.olod');
 * statue.addEventListener('change', () => renderer.render(scene, camera));
 * scene.add(statue);
 */
export class OctolodModel extends Object3D<OctolodModelEventMap> {
  readonly info: ViewerModel;
  readonly boundingBox: Box3;
  readonly material: Material;
  tau: number;
  /** If several cameras draw the scene, the one to refine for. */
  camera?: Camera;
  readonly #stream: ModelStream;
  readonly #budget: SharedBudget;
  readonly #storageBytes: number;
  readonly #paint: Paint;
  readonly #ownsMaterial: boolean;
  /** In lattice units. */
  readonly #cut = new Group();
  readonly #batches = new Map<number, { mesh: Mesh; bytes: number }>();
  #triangles = 0;
  #seen?: { view: CameraView; pixelRatio: number };
  #request = '';
  #rest?: ReturnType<typeof setTimeout>;
  /** The buffers of an update that has not been drawn yet. */
  #undrawn?: ArrayBuffer[];
  #changePending = false;

  /** Resolves once the header has been read. The first triangles come after the first picture. */
  static load(source: string | Blob, options: OctolodModelOptions = {}): Promise<OctolodModel> {
    const { fetch, signal } = options;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const address = typeof source === 'string' ? new URL(source, document.baseURI) : source;
      const fail = (error: unknown): void => {
        stream.dispose();
        reject(error);
      };
      const abort = (): void => fail(signal?.reason);
      const ignore = (): void => undefined;
      const listener: StreamListener = {
        onOpen: (header) => {
          signal?.removeEventListener('abort', abort);
          const model = new OctolodModel({ stream, header, address }, options);
          Object.assign(listener, model.#listener());
          resolve(model);
        },
        onError: fail,
        onUpdate: ignore,
        onSheets: ignore,
        onStatus: ignore,
      };
      const given = address instanceof URL ? address.href : address;
      const stream = new ModelStream({ source: given, fetch }, listener);
      signal?.addEventListener('abort', abort);
    });
  }

  private constructor(
    { stream, header, address }: { stream: ModelStream; header: Header; address: URL | Blob },
    {
      tau = DEFAULT_TAU,
      budget = commonBudget,
      material,
      storageBudget = VIEWER_DEFAULTS.storageBudget,
    }: OctolodModelOptions,
  ) {
    super();
    this.info = describeModel(header, address);
    this.name = this.info.name;
    this.boundingBox = new Box3().setFromArray([...header.min, ...header.max]);
    this.tau = tau;
    this.material = material ?? defaultMaterial(this.info);
    this.#ownsMaterial = !material;
    this.#stream = stream;
    this.#budget = budget;
    this.#storageBytes = storageBudget * 2 ** 20;
    this.#paint = new Paint(header, isTextureInfo(header.texture) ? header.texture : undefined, stream);
    this.#paint.adopt(this.material);
    this.#cut.position.fromArray(header.origin);
    this.#cut.scale.setScalar(header.step);
    this.add(this.#watcher(), this.#cut);
    this.addEventListener('removed', () => budget.leave(this.#sendView));
  }

  get stats(): ViewerStats {
    const { bytesFetched, requests, residentBytes } = this.#stream.status;
    const cutBytes = [...this.#batches.values()].reduce((sum, { bytes }) => sum + bytes, 0);
    return { triangles: this.#triangles, bytesFetched, requests, residentBytes: residentBytes + cutBytes };
  }

  /** Whether the last picture showed all that its camera needs, or all that can be had. */
  get settled(): boolean {
    return this.#stream.status.settled && !this.#undrawn && this.#rest === undefined;
  }

  /** Hits the triangles that are drawn, at once. */
  override raycast(raycaster: Raycaster, intersects: Intersection[]): boolean {
    const hits: Intersection[] = [];
    for (const { mesh } of this.#batches.values()) mesh.raycast(raycaster, hits);
    for (const { distance, point, face } of hits) intersects.push({ distance, point, face, object: this });
    // Tells the raycaster to leave the children alone.
    return false;
  }

  /** The first point of the finest data on a ray, in world coordinates, whatever is drawn. */
  async pick({ ray, near, far }: Raycaster): Promise<Vector3 | undefined> {
    this.updateWorldMatrix(true, false);
    const worldRay = ray.clone();
    const origin = this.worldToLocal(ray.origin.clone());
    const direction = this.worldToLocal(ray.at(1, new Vector3())).sub(origin);
    const { t } = await this.#stream.pick({ origin: origin.toArray(), direction: direction.toArray(), near, far });
    return t < Infinity ? worldRay.at(t, new Vector3()) : undefined;
  }

  /** Asks again for the detail that could not be had. */
  retry(): void {
    this.#stream.retry();
  }

  override clone(): this {
    throw new OctolodError('usage', 'a model is refined for one place in the scene: load it again for another');
  }

  /** Leaves the scene, and frees the worker, the requests and what is on the GPU. */
  override dispose(): void {
    this.removeFromParent();
    this.#budget.leave(this.#sendView);
    clearTimeout(this.#rest);
    this.#stream.dispose();
    this.#paint.dispose();
    this.traverse((part) => part instanceof Mesh && part.geometry.dispose());
    this.clear();
    this.#batches.clear();
    if (this.#ownsMaterial) this.material.dispose();
    super.dispose();
  }

  #listener(): Omit<StreamListener, 'onOpen'> {
    return {
      onUpdate: (update) => this.#apply(update),
      onSheets: (update) => {
        this.#paint.inbox.receive(update);
        this.#announceChange();
      },
      onStatus: () => this.settled && this.#announceChange(),
      onError: (error, replaced) => this.dispatchEvent({ type: 'error', error, replaced }),
    };
  }

  /** A mesh with no triangles, drawn before all others and never culled, so that the model hears of each picture. */
  #watcher(): Mesh {
    const corners = new Float32Array([...this.info.min, ...this.info.max]);
    const geometry = new BufferGeometry().setAttribute('position', new BufferAttribute(corners, 3));
    geometry.setDrawRange(0, 0);
    const watcher = new Mesh(geometry, WATCHER_MATERIAL);
    watcher.layers = this.layers;
    watcher.frustumCulled = false;
    watcher.renderOrder = -Infinity;
    watcher.onBeforeRender = (renderer, _, camera) => this.#beforePicture(renderer, camera);
    return watcher;
  }

  #beforePicture(renderer: WebGLRenderer, camera: Camera): void {
    const { z: width, w: height } = renderer.getCurrentViewport(new Vector4());
    const view = viewOf(camera, this.matrixWorld, { width, height });
    this.#paint.prepare(renderer, view);
    if (this.#undrawn) this.#stream.acknowledge(this.#undrawn);
    this.#undrawn = undefined;
    for (const { mesh } of this.#batches.values()) {
      mesh.castShadow = this.castShadow;
      mesh.receiveShadow = this.receiveShadow;
    }
    if (this.camera && camera !== this.camera) return;

    if (this.#seen && JSON.stringify(view) !== JSON.stringify(this.#seen.view)) {
      clearTimeout(this.#rest);
      this.#rest = setTimeout(() => {
        this.#rest = undefined;
        this.#sendView();
      }, REST_MILLISECONDS);
    }
    this.#seen = { view, pixelRatio: renderer.getPixelRatio() };
    this.#budget.claim(this.#sendView, coverageOf(this.boundingBox.getBoundingSphere(new Sphere()), view));
    this.#sendView();
  }

  readonly #sendView = (): void => {
    if (!this.#seen || !this.#budget.has(this.#sendView)) return;
    const { view: seen, pixelRatio } = this.#seen;
    const size = { width: seen.width / pixelRatio, height: seen.height / pixelRatio };
    const view = { ...seen, ...size, tau: this.tau, goal: 'picture' as const, moving: this.#rest !== undefined };
    const budget = { ...this.#budget.shareOf(this.#sendView), storageBytes: this.#storageBytes };
    const sheets = this.info.textured ? { pixelRatio, unlit: this.material instanceof MeshBasicMaterial } : undefined;
    const request = JSON.stringify([view, budget, sheets]);
    if (request !== this.#request) this.#stream.setView(view, budget, sheets);
    this.#request = request;
  };

  /** All at once, so that no picture has a crack. */
  #apply({ batches, removed, triangles }: CutUpdate): void {
    for (const id of removed) {
      this.#batches.get(id)?.mesh.removeFromParent().geometry.dispose();
      this.#batches.delete(id);
    }
    for (const batch of batches) {
      const mesh = new Mesh(batchGeometry(batch), this.material);
      Object.assign(mesh, { castShadow: this.castShadow, receiveShadow: this.receiveShadow, layers: this.layers });
      this.#cut.add(mesh);
      mesh.updateMatrixWorld();
      this.#batches.set(batch.id, { mesh, bytes: geometryBytes(mesh.geometry) });
    }
    this.#triangles = triangles;
    this.#undrawn = batches.map(({ vertices }) => vertices.buffer);
    this.#announceChange();
  }

  /** At most once a frame, so that a listener can simply draw. */
  #announceChange(): void {
    if (this.#changePending) return;
    this.#changePending = true;
    requestAnimationFrame(() => {
      this.#changePending = false;
      this.dispatchEvent({ type: 'change' });
    });
  }
}

const WATCHER_MATERIAL = new MeshBasicMaterial({ colorWrite: false, depthWrite: false });

function defaultMaterial({ textured, colouring }: ViewerModel): Material {
  if (textured) return new MeshBasicMaterial({ side: DoubleSide, toneMapped: false });
  return new MeshStandardMaterial({ side: DoubleSide, roughness: 0.8, color: colouring === 'none' ? STONE : 0xffffff });
}
