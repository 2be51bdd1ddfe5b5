// Walks the default scene, and works out where each mesh lies.
import { mat4 } from 'gl-matrix';
import { UP_AXES } from '../../geometry/index.js';
import type { GltfDocument, Primitive, SceneNode } from './document.js';
import { uprightMatrix } from './upright.js';

/** In doubles, by columns. */
export type Matrix = number[];

const IDENTITY: Matrix = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
/** The distances of the ground from the centre of the Earth, in metres, with room to spare. */
const EARTH_RADII = [6.3e6, 6.4e6];

export enum Mode {
  Points = 0,
  Triangles = 4,
  Strip = 5,
  Fan = 6,
}

/** One primitive of one node. */
export interface Placement {
  primitive: Primitive;
  /** Of the primitive, for messages. */
  path: string;
  /** -1 in a file that has meshes and no nodes. */
  node: number;
  world: Matrix;
  /** Of the morph targets. */
  weights: number[];
}

export const multiply = (a: ArrayLike<number>, b: ArrayLike<number>): Matrix =>
  mat4.multiply([...IDENTITY], a as Matrix, b as Matrix) as Matrix;

export function compose({
  translation = [0, 0, 0],
  rotation = [0, 0, 0, 1],
  scale = [1, 1, 1],
}: Partial<Record<'translation' | 'rotation' | 'scale', ArrayLike<number>>>): Matrix {
  return mat4.fromRotationTranslationScale(
    [...IDENTITY],
    rotation as Matrix,
    translation as Matrix,
    scale as Matrix,
  ) as Matrix;
}

/** Whether `CESIUM_RTC` places the model in Earth-centred coordinates. */
export function isOnEarth({ json }: GltfDocument): boolean {
  const distance = Math.hypot(...(json.extensions?.CESIUM_RTC?.center ?? []));
  return distance > EARTH_RADII[0] && distance < EARTH_RADII[1];
}

/** On the Earth, Cesium turns the model from y-up to z-up before it adds the centre. Only so do its tiles meet. */
function rootMatrix(document: GltfDocument): Matrix {
  const moved = compose({ translation: document.json.extensions?.CESIUM_RTC?.center });
  return isOnEarth(document) ? multiply(moved, [1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1]) : moved;
}

/**
 * For a file of ours whose node only stands the model upright, the origin that gives the model's own coordinates in
 * place of that node's matrix. Undefined once another program has changed the nodes.
 */
export function originalOrigin({ json: { asset, nodes } }: GltfDocument): number[] | undefined {
  const { origin, unit } = asset.extras ?? {};
  const up = UP_AXES.find((axis) => axis === asset.extras?.up);
  if (!up || !Array.isArray(origin) || origin.length !== 3 || !origin.every(Number.isFinite) || nodes.length !== 1)
    return undefined;
  const expected = uprightMatrix({ up, unit: typeof unit === 'string' ? unit : undefined, origin });
  return expected?.every((value, at) => value === nodes[0].matrix?.[at]) ? origin : undefined;
}

function parentless(nodes: SceneNode[]): number[] {
  const children = new Set(nodes.flatMap((node) => node.children));
  return [...nodes.keys()].filter((index) => !children.has(index));
}

/** The world matrix of every node under `tops`, in the order of the file. A node reached twice counts once. */
function placeNodes(document: GltfDocument, tops: number[], from: string): Map<number, Matrix> {
  const worlds = new Map<number, Matrix>();
  const top = rootMatrix(document);
  const origin = originalOrigin(document);
  const waiting = tops.map((index) => ({ index, parent: top, from })).reverse();
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    if (worlds.has(next.index)) continue;
    const node = document.get('nodes', next.index, next.from);
    const world = multiply(next.parent, origin ? compose({ translation: origin }) : (node.matrix ?? compose(node)));
    worlds.set(next.index, world);
    for (const index of [...node.children].reverse())
      waiting.push({ index, parent: world, from: `one of nodes[${next.index}].children` });
  }
  return worlds;
}

export class Scene {
  readonly placements: Placement[] = [];
  private readonly worlds: Map<number, Matrix>;
  private outsiders?: Map<number, Matrix>;

  constructor(private readonly document: GltfDocument) {
    const { scene = 0, scenes, nodes, meshes } = document.json;
    const tops = scenes.length > 0 ? document.get('scenes', scene, 'scene').nodes : parentless(nodes);
    this.worlds = placeNodes(document, tops, `one of scenes[${scene}].nodes`);
    for (const [node, world] of this.worlds) {
      const { mesh } = nodes[node];
      if (mesh !== undefined) this.place(mesh, node, world);
    }
    if (nodes.length === 0) for (const mesh of meshes.keys()) this.place(mesh, -1, rootMatrix(document));
  }

  /** For a joint, which some files leave out of the scene. */
  worldOf(node: number): Matrix {
    this.outsiders ??= placeNodes(this.document, parentless(this.document.json.nodes), 'nodes');
    return this.worlds.get(node) ?? this.outsiders.get(node) ?? IDENTITY;
  }

  private place(index: number, node: number, world: Matrix): void {
    const mesh = this.document.get('meshes', index, `nodes[${node}].mesh`);
    const weights = this.document.json.nodes[node]?.weights ?? mesh.weights ?? [];
    mesh.primitives.forEach((primitive, number) => {
      if (primitive.attributes.POSITION !== undefined)
        this.placements.push({ primitive, path: `meshes[${index}].primitives[${number}]`, node, world, weights });
    });
  }
}
