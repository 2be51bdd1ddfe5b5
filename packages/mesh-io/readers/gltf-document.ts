// Loads a glTF file into glTF-Transform, without its images, and walks its scene.
import { statSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import {
  GLB_BUFFER,
  Logger,
  MathUtils,
  NodeIO,
  type Document,
  type GLTF,
  type JSONDocument,
  type mat4 as Matrix,
  type Node,
  type vec3,
  type vec4,
} from '@gltf-transform/core';
import {
  EXTMeshGPUInstancing,
  EXTTextureAVIF,
  EXTTextureWebP,
  KHRMaterialsPBRSpecularGlossiness,
  KHRTextureTransform,
  type InstancedMesh,
} from '@gltf-transform/extensions';
import { mat4 } from 'gl-matrix';
import { MEGABYTE, permitted, writeWholeFile } from '../../disk/index.js';
import type { InputFile } from '../source.js';
import type { TableWriter } from '../tables/table-writer.js';
import type { Texture } from '../textures/texture.js';
import { findChunks, readJson, readSpan, refuseGltf, type GltfPlan } from './gltf-file.js';
import { PrimitiveWriter } from './gltf-primitive.js';

const EXTENSIONS = [
  EXTMeshGPUInstancing,
  EXTTextureAVIF,
  EXTTextureWebP,
  KHRMaterialsPBRSpecularGlossiness,
  KHRTextureTransform,
];
const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1] as Matrix;
const GARBAGE_ALLOWED = 4 * MEGABYTE;

let garbage = 0;

/** What the library held would otherwise stay resident beside the arena of the next task. */
export function collectGarbage(bytes: number): void {
  if ((garbage += bytes) < GARBAGE_ALLOWED) return;
  garbage = 0;
  setFlagsFromString('--expose-gc');
  (runInNewContext('gc') as () => void)();
}

const decodeDataUri = (uri: string): Buffer<ArrayBuffer> => Buffer.from(uri.slice(uri.indexOf(',') + 1), 'base64');

function loadBuffers(file: InputFile, json: GLTF.IGLTF, paths: GltfPlan['buffers']): Buffer<ArrayBuffer>[] {
  return (json.buffers ?? []).map(({ uri, byteLength }, index) => {
    const path = paths[index];
    const span = path
      ? { from: 0, to: Math.min(byteLength, statSync(permitted(path)).size) }
      : (findChunks(file).binary ?? { from: 0, to: 0 });
    const bytes = uri !== undefined && !path ? decodeDataUri(uri) : readSpan(path ?? file.path, span);
    if (bytes.length < byteLength)
      refuseGltf(file, `${path ?? `buffer ${index}`} is cut off at byte ${bytes.length} of ${byteLength}`);
    return bytes;
  });
}

function toDocument(json: GLTF.IGLTF, buffers: Buffer<ArrayBuffer>[]): Promise<Document> {
  const resources: JSONDocument['resources'] = {
    [GLB_BUFFER]: new Uint8Array(),
    image: new Uint8Array(),
    ...Object.fromEntries(buffers.map((bytes, index) => [`buffer${index}`, bytes])),
  };
  const pared: GLTF.IGLTF = {
    ...json,
    asset: { version: '2.0' },
    buffers: buffers.map(({ length }, index) => ({ uri: `buffer${index}`, byteLength: length })),
    images: json.images?.map(() => ({ uri: 'image' })),
    extensionsRequired: undefined,
    animations: undefined,
  };
  return new NodeIO()
    .setLogger(new Logger(Logger.Verbosity.SILENT))
    .registerExtensions(EXTENSIONS)
    .readJSON({ json: pared, resources });
}

/** The node's transforms: several if it has instances. */
function* placementsOf(node: Node, world: Matrix): Generator<Matrix> {
  const instances = node.getExtension<InstancedMesh>(EXTMeshGPUInstancing.EXTENSION_NAME);
  if (!instances || instances.listAttributes().length === 0) return yield world;
  const [translations, rotations, scales] = ['TRANSLATION', 'ROTATION', 'SCALE'].map((name) =>
    instances.getAttribute(name),
  );
  for (let i = 0; i < instances.listAttributes()[0].getCount(); i++) {
    const [translation, rotation, scale]: [vec3, vec4, vec3] = [
      [0, 0, 0],
      [0, 0, 0, 1],
      [1, 1, 1],
    ];
    const local = MathUtils.compose(
      translations?.getElement(i, translation) ?? translation,
      rotations?.getElement(i, rotation) ?? rotation,
      scales?.getElement(i, scale) ?? scale,
      [...IDENTITY],
    );
    yield mat4.multiply(local, world, local) as Matrix;
  }
}

function writeNodes(document: Document, json: GLTF.IGLTF, writer: PrimitiveWriter): void {
  const root = document.getRoot();
  const nodes = root.listNodes();
  // The library splits a matrix into translation, rotation and scale, which loses a shear or a zero scale.
  const matrices = new Map(
    nodes.map((node, index) => [node, (json.nodes?.[index].matrix ?? node.getMatrix()) as Matrix]),
  );
  const tops =
    (root.getDefaultScene() ?? root.listScenes()[0])?.listChildren() ?? nodes.filter((node) => !node.getParentNode());
  const waiting = tops.map((node) => ({ node, parent: IDENTITY })).reverse();
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { node, parent } = next;
    const local = matrices.get(node);
    if (!local) continue;
    matrices.delete(node);
    const world = mat4.multiply([...IDENTITY], parent, local) as Matrix;
    const mesh = node.getMesh();
    if (mesh) for (const placement of placementsOf(node, world)) writer.write(mesh, placement);
    for (const child of node.listChildren().reverse()) waiting.push({ node: child, parent: world });
  }
  if (nodes.length === 0) for (const mesh of root.listMeshes()) writer.write(mesh, IDENTITY);
}

/** Writes the default scene to the tables, and returns the textures that its faces name. */
export async function readScene(file: InputFile, plan: GltfPlan, tables: TableWriter): Promise<Texture[]> {
  const json = readJson(file, findChunks(file).json);
  const buffers = loadBuffers(file, json, plan.buffers);
  const document = await toDocument(json, buffers);
  const extracted = new Map<number, Texture['images']>();
  const extract = (index: number): Texture['images'] => {
    const { uri, bufferView } = json.images?.[index] ?? {};
    const view = json.bufferViews?.[bufferView ?? -1];
    const bytes = view
      ? buffers[view.buffer].subarray(view.byteOffset).subarray(0, view.byteLength)
      : uri?.startsWith('data:') && decodeDataUri(uri);
    if (!bytes) return plan.images?.[index] ?? [];
    const path = `${tables.prefix}.image.${index}`;
    writeWholeFile(path, bytes);
    return [{ path, name: `image ${index} of ${file.name}` }];
  };
  const imagesOf = (index: number): Texture['images'] => {
    if (plan.images && !extracted.has(index)) extracted.set(index, extract(index));
    return extracted.get(index) ?? [];
  };
  const writer = new PrimitiveWriter({ file, document, imagesOf }, tables);
  writeNodes(document, json, writer);
  return writer.textures;
}
