// glTF and GLB. The code that reads them is loaded only when there is one to read.
import { dirname } from 'node:path';
import { OctolodError } from '../../errors/index.js';
import type { MeshFormat, Opening } from '../readers/format.js';
import { requireMemory } from '../readers/whole-parts.js';
import { combineTables } from '../tables/combine.js';
import type { Texture } from '../textures/texture.js';
import { GLB_MAGIC, memoryForJson } from './container.js';
import type { GltfHeader } from './inspect.js';
import type { GltfPlan } from './parse.js';

const SIGNATURE = /^(\xef\xbb\xbf)?\s*\{[^]*"(asset|accessors|scenes|meshes|buffers)"\s*:/;

type GltfOpening = Opening<GltfPlan, never, string[]>;

const READ_WHOLE = 'its JSON and each compressed part are read whole';

function findBuffers({ buffers }: GltfHeader, { file, find }: GltfOpening): (string | null)[] {
  return buffers.map((uri) => {
    const path = uri === null ? null : find(file.original, uri);
    if (path !== undefined) return path;
    throw new OctolodError('input', `${file.name}: its buffer ${uri} is missing: put it in ${dirname(file.original)}`);
  });
}

function takeNotes(header: GltfHeader, { file, notes, find }: GltfOpening): void {
  const exists = (uri?: string | null): boolean =>
    uri === null || (uri !== undefined && find(file.original, uri) !== undefined);
  notes.metadata = header.metadata;
  notes.skip(...header.unused);
  for (const [kind, image] of header.unusedMaps) if (exists(header.images[image])) notes.skip(kind);
  if (header.hasNormals) notes.skipNormals();
}

export const gltf: MeshFormat<GltfHeader, GltfPlan, never, string[]> = {
  name: 'glTF',
  extensions: ['.gltf', '.glb'],
  up: 'y',
  recognises: (head) => head.toString('latin1', 0, 4) === GLB_MAGIC || SIGNATURE.test(head.toString('latin1')),
  memoryToInspect: memoryForJson,
  async inspect(file, arena) {
    requireMemory(file, memoryForJson(file), arena, READ_WHOLE);
    return (await import('./inspect.js')).inspectGltf(file);
  },
  memoryFor: ({ memory }) => memory,
  async open(header, opening) {
    const { file, notes, findImages, parse } = opening;
    takeNotes(header, opening);
    const wanted = opening.textures ? header.textures : [];
    const images = new Map<number, Texture['images']>();
    const embedded: number[] = [];
    for (const image of new Set(wanted.map((use) => use.image))) {
      const uri = header.images[image];
      if (uri === null) embedded.push(image);
      else images.set(image, findImages(file.original, uri, header.images.length === 1));
    }
    const found = wanted.filter(({ image }) => images.get(image)?.length !== 0);
    const { cuts, memory } = header;
    const plan = {
      buffers: findBuffers(header, opening),
      memory,
      textures: found.map(({ key }) => key),
      fields: notes.offer(header.fields),
    };
    const written = await parse(
      cuts.slice(1).map((to, task) => ({ ...plan, from: cuts[task], to, images: task === 0 ? embedded : [] })),
    );
    embedded.forEach((image, at) =>
      images.set(image, [{ path: written[0].extra[at], name: `image ${image} of ${file.name}` }]),
    );
    const textures = found.map(({ image, wrap, modulates, fallback }): Texture => ({
      images: (images.get(image) ?? []).map((one) => ({ ...one, ignoresProfile: true })),
      wrap,
      modulates,
      fallback,
    }));
    return { ...combineTables(written, { local: ['vertices', 'uvs'] }), textures, up: header.up };
  },
  async parse(plan, { file, tables, arena }) {
    requireMemory(file, plan.memory, arena, READ_WHOLE);
    return (await import('./parse.js')).parseGltf(file, plan, tables);
  },
};
