// A first look at a glTF file, from its JSON alone: what it holds, and what reading it will take.
import type { Metadata, Schema } from '../../attributes/index.js';
import { MEGABYTE } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { UP_AXES, type UpAxis } from '../../geometry/index.js';
import { uniteFields } from '../field-choice.js';
import { unitNamed } from '../metadata.js';
import type { InputFile } from '../source.js';
import { MOST_VERTICES } from '../tables/layout.js';
import { COMPONENTS } from './accessor.js';
import { meshoptOf } from './buffers.js';
import { isDataUri, memoryForJson } from './container.js';
import { GltfDocument, type GltfJson } from './document.js';
import { fieldSourcesOf } from './fields.js';
import { imageOf, lookOf, materialOf, textureUseOf, type TextureUse } from './looks.js';
import { isOnEarth, Mode, originalOrigin, Scene, type Placement } from './scene.js';

const HONOURED =
  /^(KHR_(mesh_quantization|texture_(transform|basisu)|(draco_mesh|meshopt)_compression|materials_(unlit|pbrSpecularGlossiness)|techniques_webgl)|EXT_(mesh_gpu_instancing|meshopt_compression|texture_(webp|avif))|CESIUM_RTC)$/;
/** A file can be read without these even if it requires them: they change neither shape nor base colour. */
const HARMLESS =
  /^(KHR_(materials_\w+|lights_punctual|xmp\w*|animation_pointer)|EXT_(lights_\w+|\w+_features|structural_metadata)|CESIUM_primitive_outline)$/;
/** Parsed JSON takes about this much for each node, accessor and so on. */
const BYTES_PER_ITEM = 1024;
/** What Draco's decoder and the decoded arrays take, per corner and per vertex. */
const DRACO_BYTES = { corner: 40, vertex: 100 };
/** An accessor with no view is zeros, which cost the file nothing. */
const MOST_ZEROS = 2 ** 16;
const POINTS_PER_TASK = 2 ** 21;
const MOST_TASKS = 32;
/** Each task parses the JSON again, and decodes again the compressed views that it shares with others. */
const MOST_REPEATED_BYTES = 256 * MEGABYTE;

export interface GltfHeader {
  /** The URIs of buffers and images that are other files, and null for the rest. */
  buffers: (string | null)[];
  images: (string | null)[];
  textures: TextureUse[];
  fields: Schema;
  /** What the file holds that is not read. A map counts only if its image exists. */
  unused: string[];
  unusedMaps: [kind: string, image: number][];
  hasNormals: boolean;
  /** The first placement of each task, and then the number of placements. */
  cuts: number[];
  memory: number;
  metadata: Metadata;
  up?: UpAxis;
}

function sizeOf(
  document: GltfDocument,
  { primitive, path, node }: Placement,
): Record<'vertices' | 'corners' | 'copies', number> {
  const countOf = (index: number | undefined, from: string): number | undefined => {
    if (index === undefined) return undefined;
    const { count, bufferView, sparse } = document.get('accessors', index, from);
    const isStored =
      bufferView !== undefined || (primitive.extensions?.KHR_draco_mesh_compression && from.startsWith(path));
    if (!isStored && count > MOST_ZEROS + (sparse?.count ?? 0))
      document.refuse(`accessors[${index}].count is ${count}, and it has no bufferView`);
    return count;
  };
  const vertices = countOf(primitive.attributes.POSITION, `${path}.attributes.POSITION`) ?? 0;
  const [instances] = Object.values(document.json.nodes[node]?.extensions?.EXT_mesh_gpu_instancing?.attributes ?? {});
  return {
    vertices,
    corners: countOf(primitive.indices, `${path}.indices`) ?? vertices,
    copies: countOf(instances, `an instancing attribute of nodes[${node}]`) ?? 1,
  };
}

/** Shares the placements among tasks, and works out what the largest thing that is held whole takes. */
function planWork(document: GltfDocument, placements: Placement[]): Pick<GltfHeader, 'cuts' | 'memory'> {
  const { json, file } = document;
  const largest = (sizes: number[]): number => sizes.reduce((a, b) => Math.max(a, b), 0);
  const sizes = placements.map((placement) => sizeOf(document, placement));
  const work = sizes.map(({ vertices, corners, copies }) => copies * (vertices + corners / 3));
  if (sizes.reduce((sum, { vertices, copies }) => sum + (copies > 1 ? copies * vertices : 0), 0) > MOST_VERTICES)
    throw new OctolodError(
      'limit',
      `${file.name} has more than ${MOST_VERTICES} vertices once its instances are placed`,
    );
  const views = largest(
    json.bufferViews.map(meshoptOf).map((view) => (view ? view.byteLength + view.count * view.byteStride : 0)),
  );
  const draco = largest(
    sizes.map(({ vertices, corners }, at) =>
      placements[at].primitive.extensions?.KHR_draco_mesh_compression
        ? corners * DRACO_BYTES.corner + vertices * DRACO_BYTES.vertex
        : 0,
    ),
  );
  const sparse = largest(json.accessors.map(({ sparse, type }) => 8 * (sparse?.count ?? 0) * (1 + COMPONENTS[type])));
  const items = json.nodes.length + json.accessors.length + json.materials.length + placements.length;
  const parsing = memoryForJson(file) + items * BYTES_PER_ITEM;
  const tasks = Math.min(MOST_TASKS, MOST_REPEATED_BYTES / (parsing + views));
  const share = Math.max(POINTS_PER_TASK, work.reduce((a, b) => a + b, 0) / tasks);
  const cuts = [0];
  let held = 0;
  work.forEach((amount, index) => {
    // Neighbours that share their vertices stay together, so that those are written once.
    const shares =
      placements[index].primitive.attributes.POSITION === placements[index - 1]?.primitive.attributes.POSITION;
    if (held >= share && !(shares && placements[index].node === placements[index - 1].node)) {
      cuts.push(index);
      held = 0;
    }
    held += amount;
  });
  // A meshopt view and its decoding are both held twice: in WebAssembly's memory and outside it.
  return { cuts: [...cuts, work.length], memory: parsing + 2 * views + draco + sparse };
}

function findUnused(document: GltfDocument, placements: Placement[]): Pick<GltfHeader, 'unused' | 'unusedMaps'> {
  const { scenes, animations, cameras, extensionsUsed, nodes } = document.json;
  const unused = new Set(extensionsUsed.filter((name) => !HONOURED.test(name)).map((name) => `the extension ${name}`));
  const maps = new Map<string, [string, number]>();
  const hasFaces = placements.some(({ primitive }) => primitive.mode >= Mode.Triangles);
  for (const [name, items] of Object.entries({ animations, cameras }))
    if (Array.isArray(items) && items.length > 0) unused.add(name);
  if (scenes.length > 1) unused.add('scenes other than the default');
  for (const placement of placements) {
    const { attributes, mode, targets } = placement.primitive;
    const material = materialOf(document, placement);
    if (mode < Mode.Triangles && (hasFaces || mode !== Mode.Points))
      unused.add(mode === Mode.Points ? 'points' : 'lines');
    if (targets.length > 0) unused.add('morph targets, beyond their default weights');
    if (nodes[placement.node]?.skin !== undefined) unused.add('skins, beyond the pose that is stored');
    if (material?.alphaMode !== undefined && material.alphaMode !== 'OPAQUE') unused.add('transparency');
    const used = textureUseOf(document, placement)?.coordinates;
    for (const name of Object.keys(attributes))
      if (name !== used && !/^(_|POSITION$|NORMAL$|TANGENT$|COLOR_0$|JOINTS_|WEIGHTS_)/.test(name))
        unused.add(`the attribute ${name}`);
    const shown = used && lookOf(material).info;
    const infos = {
      'normal maps': material?.normalTexture,
      'occlusion maps': material?.occlusionTexture,
      'emissive maps': material?.emissiveTexture,
      'roughness maps': material?.pbrMetallicRoughness?.metallicRoughnessTexture,
      'colour maps': material?.pbrMetallicRoughness?.baseColorTexture,
    };
    for (const [kind, info] of Object.entries(infos)) {
      const image = info && imageOf(document, info);
      if (image !== undefined && !(shown && imageOf(document, shown) === image))
        maps.set(`${kind} ${image}`, [kind, image]);
    }
  }
  return { unused: [...unused], unusedMaps: [...maps.values()] };
}

/** Sketchfab's downloads have `title`, `author` and `license` among their extras. */
function metadataOf({ asset: { copyright, extras = {} } }: GltfJson, onEarth: boolean): Metadata {
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value.slice(0, 2000) : undefined);
  const credit = text(copyright) ?? [extras.author, extras.license].map(text).filter(Boolean).join(', ');
  return {
    unit: unitNamed(text(extras.unit) ?? '') ?? 'm',
    title: text(extras.title),
    credit: credit || undefined,
    crs: onEarth ? 'EPSG:4978' : text(extras.crs),
    comments: Array.isArray(extras.comments) ? extras.comments.flatMap((line) => text(line) ?? []) : undefined,
  };
}

export function inspectGltf(file: InputFile): GltfHeader {
  const document = new GltfDocument(file);
  const { json } = document;
  const needed = json.extensionsRequired.filter((name) => !HONOURED.test(name) && !HARMLESS.test(name));
  if (needed.length > 0) {
    throw new OctolodError(
      'input',
      `${file.name} needs the unsupported glTF extension ${needed.join(', ')}: export it again without that`,
    );
  }
  const { placements } = new Scene(document);
  const external = (list: { uri?: string }[]): (string | null)[] =>
    list.map(({ uri }) => (isDataUri(uri) ? null : (uri ?? null)));
  const needsBuffer = new Set(json.bufferViews.map((view) => (meshoptOf(view) ?? view).buffer));
  const uses = placements.flatMap((placement) => textureUseOf(document, placement) ?? []);
  const onEarth = isOnEarth(document);
  // Notes on the axis and the unit are void if another program has applied the transform that went with them.
  const { extras } = json.asset;
  if (extras?.origin && !originalOrigin(document)) extras.up = extras.unit = extras.crs = undefined;
  return {
    buffers: external(json.buffers).map((uri, index) => (needsBuffer.has(index) ? uri : null)),
    images: external(json.images),
    textures: [...new Map(uses.map((use) => [use.key, use])).values()],
    fields: uniteFields(placements.map((placement) => fieldSourcesOf(document, placement).map(({ field }) => field))),
    ...findUnused(document, placements),
    hasNormals: placements.some(({ primitive }) => primitive.attributes.NORMAL !== undefined),
    ...planWork(document, placements),
    metadata: metadataOf(json, onEarth),
    up: onEarth ? 'z' : UP_AXES.find((axis) => axis === json.asset.extras?.up),
  };
}
