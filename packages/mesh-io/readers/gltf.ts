import { dirname } from 'node:path';
import type { GLTF } from '@gltf-transform/core';
import { MEGABYTE, memoryForArena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { UP_AXES, type UpAxis } from '../../geometry/index.js';
import type { InputFile } from '../source.js';
import { combineTables } from '../tables/combine.js';
import type { Texture } from '../textures/texture.js';
import type { MeshFormat } from './format.js';
import {
  blamingFile,
  checkLayout,
  findChunks,
  GLB_MAGIC,
  JSON_OVERHEAD,
  readJson,
  type GltfPlan,
} from './gltf-file.js';

const SIGNATURE = /^(\xef\xbb\xbf)?\s*\{[^]*"(asset|accessors|scenes|meshes|buffers)"\s*:/;

/** Those that are honoured, and those that change nothing that is read. */
const SUPPORTED =
  /^(KHR_(mesh_quantization|texture_transform|materials_\w+|lights_punctual|xmp\w*|animation_pointer)|EXT_(mesh_gpu_instancing|texture_webp|texture_avif|lights_\w+))$/;

interface GltfHeader {
  /** The URIs of buffers and colour images that are other files, and null for the rest. */
  buffers: (string | null)[];
  images: (string | null)[];
  ignoredExtensions: string[];
  memory: number;
  up?: UpAxis;
}

function requireMemory({ name }: InputFile, needed: number, available: number): void {
  if (needed <= available) return;
  throw new OctolodError(
    'limit',
    `${name} needs ${Math.ceil(needed / MEGABYTE)} MB, as glTF is read whole: give --memory ${memoryForArena(needed)} or more, or convert it to PLY`,
  );
}

function memoryForJson(file: InputFile): number {
  const { from, to } = findChunks(file).json;
  return JSON_OVERHEAD * (to - from);
}

/** The images that colour a surface. Normal maps and the like are never read, so they may be missing. */
function colourImages({ materials = [], textures = [] }: GLTF.IGLTF): Set<number | undefined> {
  const used = materials
    .flatMap(({ pbrMetallicRoughness, extensions }) => [
      pbrMetallicRoughness?.baseColorTexture,
      (extensions?.KHR_materials_pbrSpecularGlossiness as { diffuseTexture?: GLTF.ITextureInfo } | undefined)
        ?.diffuseTexture,
    ])
    .flatMap((info) => textures[info?.index ?? -1] ?? []);
  return new Set(
    used.flatMap(({ source, extensions = {} }) => [
      source,
      ...Object.values(extensions).map((extension) => (extension as { source?: number }).source),
    ]),
  );
}

function inspectJson(file: InputFile, available: number): GltfHeader {
  const jsonMemory = memoryForJson(file);
  requireMemory(file, jsonMemory, available);
  const json = readJson(file, findChunks(file).json);
  if (!String(json.asset?.version).startsWith('2.'))
    throw new OctolodError('input', `${file.name} is not glTF version 2: convert it to that`);
  const [required, used] = [json.extensionsRequired, json.extensionsUsed].map((names = []) =>
    names.filter((name) => !SUPPORTED.test(name)),
  );
  const needed = required.filter((name) => name !== 'KHR_texture_basisu');
  if (needed.length > 0)
    throw new OctolodError(
      'input',
      `${file.name} needs the unsupported glTF extension ${needed.join(', ')}: export it again without that, or without compression`,
    );
  const external = (list: { uri?: string }[] = []): (string | null)[] =>
    list.map(({ uri }) => (uri === undefined || uri.startsWith('data:') ? null : uri));
  const up = UP_AXES.find((axis) => axis === json.asset.extras?.up);
  const colouring = colourImages(json);
  const images = external(json.images).map((uri, index) => (colouring.has(index) ? uri : null));
  return {
    buffers: external(json.buffers),
    images,
    ignoredExtensions: used,
    memory: jsonMemory + checkLayout(file, json),
    up,
  };
}

export const gltf: MeshFormat<GltfHeader, GltfPlan & { memory: number }, never, Texture[]> = {
  name: 'glTF',
  extensions: ['.gltf', '.glb'],
  up: 'y',
  recognises: (head) => head.toString('latin1', 0, 4) === GLB_MAGIC || SIGNATURE.test(head.toString('latin1')),
  memoryToInspect: memoryForJson,
  inspect: (file, arena) => blamingFile(file, () => inspectJson(file, arena.capacity)),
  memoryFor: ({ memory }) => memory,
  async open(header, { file, textures, find, findImages, warn, parse }) {
    if (header.ignoredExtensions.length > 0)
      warn(`the unsupported glTF extension ${header.ignoredExtensions.join(', ')} was ignored`);
    const buffers = header.buffers.map((uri) => {
      const path = uri === null ? null : find(file.original, uri);
      if (path === undefined)
        throw new OctolodError(
          'input',
          `${file.name}: its buffer ${uri} is missing: put it in ${dirname(file.original)}`,
        );
      return path;
    });
    const images = textures
      ? header.images.map((uri) => (uri === null ? [] : findImages(file.original, uri)))
      : undefined;
    const written = await parse([{ buffers, images, memory: header.memory }]);
    return { ...combineTables(written), textures: written[0].extra, up: header.up };
  },
  async parse(plan, { file, tables, arena }) {
    // The library's memory stands in for the arena, which is left all but untouched.
    requireMemory(file, plan.memory, arena.capacity);
    const { readScene, collectGarbage } = await import('./gltf-document.js');
    const textures = await blamingFile(file, () => readScene(file, plan, tables));
    collectGarbage(plan.memory);
    return textures;
  },
};
