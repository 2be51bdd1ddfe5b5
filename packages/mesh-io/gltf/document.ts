// The parts of glTF's JSON that are read. A fault is reported by its path, such as `accessors[2].count`.
import { z } from 'zod';
import { OctolodError } from '../../errors/index.js';
import type { InputFile } from '../source.js';
import { ComponentType } from './constants.js';
import { readJson, refuseGltf } from './container.js';

const { object, array, string, number } = z;
const whole = z.int().nonnegative();
const reference = whole.optional();
const numbers = (length: number): z.ZodOptional<z.ZodArray<z.ZodNumber>> => array(number()).min(length).optional();
const list = <Item extends z.ZodType>(item: Item): z.ZodDefault<z.ZodArray<Item>> => array(item).default([]);
/** For what does not change the result: a fault there is no reason to refuse the file. */
const lenient = <Value extends z.ZodType>(value: Value): z.ZodCatch<z.ZodOptional<Value>> =>
  value.optional().catch(undefined);
const anything = z.unknown().optional();
const dictionary = z.record(string(), z.unknown());
const attributes = z.record(string(), whole);

const meshopt = object({
  buffer: whole,
  byteOffset: whole.default(0),
  byteLength: whole,
  byteStride: whole.min(1).max(256),
  count: whole,
  mode: z.enum(['ATTRIBUTES', 'TRIANGLES', 'INDICES']),
  filter: z.enum(['NONE', 'OCTAHEDRAL', 'QUATERNION', 'EXPONENTIAL', 'COLOR']).optional(),
}).optional();

const bufferView = object({
  buffer: whole,
  byteOffset: whole.default(0),
  byteLength: whole,
  byteStride: whole.max(2 ** 16).default(0),
  extensions: object({ EXT_meshopt_compression: meshopt, KHR_meshopt_compression: meshopt }).optional(),
});

const inView = { bufferView: whole, byteOffset: whole.default(0) };
const componentType = z.enum(ComponentType);
const accessor = object({
  ...inView,
  bufferView: reference,
  componentType,
  normalized: lenient(z.boolean()),
  count: whole,
  type: z.enum(['SCALAR', 'VEC2', 'VEC3', 'VEC4', 'MAT2', 'MAT3', 'MAT4']),
  sparse: object({ count: whole, indices: object({ ...inView, componentType }), values: object(inView) }).optional(),
  extras: lenient(dictionary),
});

const primitive = object({
  attributes: attributes.default({}),
  indices: reference,
  material: reference,
  mode: whole.max(6).default(4),
  targets: list(attributes),
  extensions: object({ KHR_draco_mesh_compression: object({ bufferView: whole, attributes }).optional() }).optional(),
});

const node = object({
  children: list(whole),
  mesh: reference,
  skin: reference,
  matrix: numbers(16),
  translation: numbers(3),
  rotation: numbers(4),
  scale: numbers(3),
  weights: numbers(0),
  extensions: object({ EXT_mesh_gpu_instancing: object({ attributes }).optional() }).optional(),
});

const transform = object({ offset: numbers(2), rotation: number().default(0), scale: numbers(2), texCoord: reference });
export const textureInfo = object({
  index: whole,
  texCoord: whole.default(0),
  extensions: object({ KHR_texture_transform: transform.optional() }).optional(),
});

const material = object({
  pbrMetallicRoughness: object({
    baseColorFactor: numbers(3),
    baseColorTexture: textureInfo.optional(),
    metallicRoughnessTexture: lenient(textureInfo),
  }).optional(),
  emissiveFactor: lenient(array(number()).min(3)),
  emissiveTexture: lenient(textureInfo),
  normalTexture: lenient(textureInfo),
  occlusionTexture: lenient(textureInfo),
  alphaMode: lenient(string()),
  extensions: object({
    KHR_materials_pbrSpecularGlossiness: object({
      diffuseFactor: numbers(3),
      diffuseTexture: textureInfo.optional(),
    }).optional(),
    KHR_techniques_webgl: lenient(object({ values: dictionary })),
  }).optional(),
});

const imageSource = object({ source: reference }).optional();
const texture = object({
  source: reference,
  sampler: reference,
  extensions: object({
    EXT_texture_webp: imageSource,
    EXT_texture_avif: imageSource,
    KHR_texture_basisu: imageSource,
  }).optional(),
});

const root = object({
  asset: object({ copyright: lenient(string()), extras: lenient(dictionary) }),
  extensionsUsed: list(string()),
  extensionsRequired: list(string()),
  extensions: object({ CESIUM_RTC: object({ center: array(number()).length(3) }).optional() }).optional(),
  scene: reference,
  scenes: list(object({ nodes: list(whole) })),
  nodes: list(node),
  meshes: list(object({ primitives: list(primitive), weights: numbers(0) })),
  skins: list(object({ joints: list(whole), inverseBindMatrices: reference })),
  accessors: list(accessor),
  bufferViews: list(bufferView),
  buffers: list(object({ uri: string().optional(), byteLength: whole })),
  materials: list(material),
  textures: list(texture),
  samplers: list(object({ wrapS: lenient(number()), wrapT: lenient(number()) })),
  images: list(object({ uri: string().optional(), bufferView: reference })),
  animations: anything,
  cameras: anything,
});

export type GltfJson = z.infer<typeof root>;
export type Accessor = z.infer<typeof accessor>;
export type BufferView = z.infer<typeof bufferView>;
export type Primitive = z.infer<typeof primitive>;
export type SceneNode = z.infer<typeof node>;
export type Material = z.infer<typeof material>;
export type TextureInfo = z.infer<typeof textureInfo>;

type ListName = { [Key in keyof GltfJson]-?: GltfJson[Key] extends object[] ? Key : never }[keyof GltfJson];

function describeIssue(issue: z.core.$ZodIssue): string {
  const path = issue.path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`)).join('');
  const { input } = issue;
  const wanted = issue.message.replace(/^[^:]*: /, '').replace(/, received .*/, '');
  const kind = Array.isArray(input) ? `a list of ${input.length}` : 'an object';
  const found = input && typeof input === 'object' ? kind : (JSON.stringify(input)?.slice(0, 40) ?? 'missing');
  return `${path.slice(1) || 'its JSON'} is ${found} (${wanted})`;
}

/** A file's JSON, checked for the types of its values. References are checked as they are followed. */
export class GltfDocument {
  readonly json: GltfJson;

  constructor(readonly file: InputFile) {
    const raw = readJson(file) as { asset?: { version?: unknown } } | null;
    const version = raw?.asset?.version;
    if (typeof version === 'object' || !String(version).startsWith('2'))
      throw new OctolodError('input', `${file.name} is not glTF version 2, by its asset.version: convert it to that`);
    const { data, error } = root.safeParse(raw, { reportInput: true });
    this.json = data ?? this.refuse(describeIssue(error.issues[0]));
  }

  /** `from` is the path of the field that holds `index`. */
  get<Name extends ListName>(name: Name, index: number, from: string): GltfJson[Name][number] {
    const items = this.json[name];
    return items[index] ?? this.refuse(`${from} is ${index}, but "${name}" has ${items.length} items`);
  }

  refuse(cause: string): never {
    return refuseGltf(this.file, cause);
  }
}
