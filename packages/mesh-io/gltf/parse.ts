// The tasks that read a glTF file's buffers: one writes out its embedded images, and the others some of its primitives.
import type { DecoderModule } from 'draco3d';
import { mat4 } from 'gl-matrix';
import type { Schema } from '../../attributes/index.js';
import { FileWriter } from '../../disk/index.js';
import type { InputFile } from '../source.js';
import { HAS_COLOUR, HAS_TEXTURE } from '../tables/layout.js';
import type { TableWriter } from '../tables/table-writer.js';
import { AccessorReader } from './accessor.js';
import { bytesInMemory, GltfBuffers, readAll } from './buffers.js';
import { decodeDataUri, isDataUri } from './container.js';
import { GltfDocument } from './document.js';
import { decodeDraco, loadDraco, type DracoPrimitive } from './draco.js';
import { fieldSourcesOf } from './fields.js';
import { isWhite, lookOf, materialOf, packLinear, textureUseOf } from './looks.js';
import type { Pose } from './pose.js';
import { PrimitiveWriter } from './primitive-writer.js';
import { compose, Mode, multiply, Scene, type Matrix, type Placement } from './scene.js';

const COPIED_BYTES = 2 ** 20;

export interface GltfPlan {
  /** The paths of external buffers. */
  buffers: (string | null)[];
  memory: number;
  /** The embedded images to write out. */
  images: number[];
  /** The placements to write: `from` up to `to`. */
  from: number;
  to: number;
  /** The `TextureUse` keys of the textures that were found, in the order of their numbers. */
  textures: string[];
  fields: Schema;
}

class PlacementReader {
  private readonly writer: PrimitiveWriter;
  private readonly textureNumbers: Map<string, number>;
  /** White is the default of a material, so it counts as a colour only beside others. */
  private readonly colourful: boolean;
  /** The last vertices written. Primitives of one mesh often share theirs, and differ only in faces and material. */
  private written = { key: '', firstVertex: 0, firstUv: 0 };

  constructor(
    private readonly source: { document: GltfDocument; scene: Scene; buffers: GltfBuffers; draco?: DecoderModule },
    private readonly plan: GltfPlan,
    private readonly tables: TableWriter,
  ) {
    tables.useFields(plan.fields);
    this.writer = new PrimitiveWriter(tables);
    this.textureNumbers = new Map(plan.textures.map((key, number) => [key, number]));
    this.colourful =
      plan.textures.length > 0 || source.document.json.materials.some((material) => !isWhite(lookOf(material).factor));
  }

  write(placement: Placement): void {
    const { tables, writer } = this;
    const { document } = this.source;
    const { primitive, path, node } = placement;
    const material = materialOf(document, placement);
    const { factor, info } = lookOf(material);
    const use = textureUseOf(document, placement);
    const texture = use && this.textureNumbers.get(use.key);
    const decoded = this.decode(placement);
    const positions =
      decoded?.attributes.get('POSITION') ??
      this.open(primitive.attributes.POSITION, `${path}.attributes.POSITION`, 'VEC3');
    const attribute = (name: string, types?: string): AccessorReader => {
      const from = `${path}.attributes.${name}`;
      return this.check(decoded?.attributes.get(name) ?? this.open(primitive.attributes[name], from), {
        from,
        types,
        count: positions.count,
      });
    };
    this.check(positions, { from: `${path}.attributes.POSITION`, types: 'VEC3' });
    const colours = 'COLOR_0' in primitive.attributes ? attribute('COLOR_0', 'VEC3 or VEC4') : undefined;
    const uvs = use && texture !== undefined ? attribute(use.coordinates, 'VEC2 or VEC3') : undefined;
    const tint = colours || (uvs && use?.modulates) ? { colours, factor } : undefined;
    const sources = fieldSourcesOf(document, placement);
    const fields = this.plan.fields.map(({ name }) => {
      const source = sources.find(({ field }) => field.name === name);
      return source && { ...source, reader: attribute(source.attribute) };
    });
    const indices = decoded
      ? decoded.indices
      : primitive.indices === undefined
        ? undefined
        : this.open(primitive.indices, `${path}.indices`, 'SCALAR');
    const plain =
      colours || !material || !this.colourful ? 0 : HAS_COLOUR | packLinear(factor[0], factor[1], factor[2]);
    const shape = { targets: this.targetsOf(placement, positions.count), skin: this.skinOf(placement, attribute) };
    const shared = JSON.stringify([
      node,
      decoded && path,
      primitive.attributes,
      primitive.targets,
      tint?.factor,
      uvs && [info?.extensions, use?.coordinates],
    ]);
    let copy = 0;
    for (const world of this.instancesOf(placement)) {
      const key = `${copy++} ${shared}`;
      if (this.written.key !== key) {
        this.written = { key, firstVertex: tables.vertexCount, firstUv: tables.uvCount };
        writer.writeVertices({ positions, pose: { ...shape, world }, tint, fields });
        if (uvs && info) writer.writeUvs(uvs, positions.count, info);
      }
      if (primitive.mode < Mode.Triangles || (decoded && !indices)) continue;
      writer.writeFaces({
        ...this.written,
        mode: decoded ? Mode.Triangles : primitive.mode,
        indices,
        vertices: positions.count,
        style: texture === undefined ? plain : HAS_TEXTURE | texture,
        mirrored: mat4.determinant(shape.skin?.matrices[0] ?? world) < 0,
        refuse: (cause) => document.refuse(`in ${path}.indices, ${cause}`),
      });
    }
  }

  private open(index: number, from: string, types?: string): AccessorReader {
    return this.check(AccessorReader.open(this.source.document, this.source.buffers, index, from), { from, types });
  }

  private check(
    reader: AccessorReader,
    { from, types, count = 0 }: { from: string; types?: string; count?: number },
  ): AccessorReader {
    const { document } = this.source;
    const { type } = reader.accessor;
    if (types && !types.includes(type)) document.refuse(`the accessor of ${from} has the type ${type}, not ${types}`);
    if (reader.count < count)
      document.refuse(`the accessor of ${from} has the count ${reader.count}, and needs ${count}`);
    return reader;
  }

  private decode({ primitive, path }: Placement): DracoPrimitive | undefined {
    const { document, buffers, draco } = this.source;
    const compressed = primitive.extensions?.KHR_draco_mesh_compression;
    if (!compressed || !draco) return undefined;
    const from = `${path}.extensions.KHR_draco_mesh_compression`;
    const wanted = Object.entries(compressed.attributes)
      .filter(([name]) => name in primitive.attributes && name !== 'NORMAL' && name !== 'TANGENT')
      .map(([name, id]) => ({
        name,
        id,
        accessor: document.get('accessors', primitive.attributes[name], `${path}.attributes.${name}`),
      }));
    const data = readAll(buffers.view(compressed.bufferView, `${from}.bufferView`));
    return (
      decodeDraco(draco, data, wanted) ??
      document.refuse(`the data of ${from} is damaged, or does not match its accessors`)
    );
  }

  private targetsOf({ primitive, path, weights }: Placement, count: number): Pose['targets'] {
    return primitive.targets.flatMap(({ POSITION: index }, target) => {
      const from = `${path}.targets[${target}].POSITION`;
      if (!weights[target] || index === undefined) return [];
      return { weight: weights[target], offsets: this.check(this.open(index, from, 'VEC3'), { from, count }) };
    });
  }

  private skinOf(
    { primitive: { attributes }, node }: Placement,
    attribute: (name: string, types: string) => AccessorReader,
  ): Pose['skin'] {
    const { document, scene } = this.source;
    const index = document.json.nodes[node]?.skin;
    const sets: NonNullable<Pose['skin']>['sets'] = [];
    for (let set = 0; index !== undefined && `JOINTS_${set}` in attributes && `WEIGHTS_${set}` in attributes; set++)
      sets.push([attribute(`JOINTS_${set}`, 'VEC4'), attribute(`WEIGHTS_${set}`, 'VEC4')]);
    if (index === undefined || sets.length === 0) return undefined;
    const { joints, inverseBindMatrices } = document.get('skins', index, `nodes[${node}].skin`);
    const from = `skins[${index}].inverseBindMatrices`;
    const inverses =
      inverseBindMatrices === undefined
        ? undefined
        : this.check(this.open(inverseBindMatrices, from, 'MAT4'), { from, count: joints.length });
    const inverse = Float64Array.from(compose({}));
    const matrices = joints.map((joint, at) => {
      inverses?.read(at, 1, inverse);
      return multiply(scene.worldOf(joint), inverse);
    });
    return { matrices, sets };
  }

  /** The node's transforms: several if it has instances. */
  private *instancesOf({ node, world }: Placement): Generator<Matrix> {
    const attributes = this.source.document.json.nodes[node]?.extensions?.EXT_mesh_gpu_instancing?.attributes ?? {};
    const from = (name: string): string => `nodes[${node}].extensions.EXT_mesh_gpu_instancing.attributes.${name}`;
    const [first] = Object.keys(attributes);
    if (first === undefined) return yield world;
    const { count } = this.open(attributes[first], from(first));
    const readers = Object.entries({ TRANSLATION: 'VEC3', ROTATION: 'VEC4', SCALE: 'VEC3' }).map(([name, types]) =>
      name in attributes
        ? this.check(this.open(attributes[name], from(name)), { from: from(name), types, count })
        : undefined,
    );
    const parts = [
      [0, 0, 0],
      [0, 0, 0, 1],
      [1, 1, 1],
    ].map((values) => Float64Array.from(values));
    for (let instance = 0; instance < count; instance++) {
      readers.forEach((reader, part) => reader?.read(instance, 1, parts[part]));
      yield multiply(world, compose({ translation: parts[0], rotation: parts[1], scale: parts[2] }));
    }
  }
}

function writeImage(document: GltfDocument, buffers: GltfBuffers, index: number, path: string): string {
  const { uri, bufferView } = document.json.images[index];
  const { length, read } =
    bufferView === undefined
      ? bytesInMemory(isDataUri(uri) ? decodeDataUri(uri) : new Uint8Array())
      : buffers.view(bufferView, `images[${index}].bufferView`);
  const file = new FileWriter(path);
  const chunk = new Uint8Array(Math.min(length, COPIED_BYTES));
  for (let at = 0; at < length; at += chunk.length) {
    const piece = chunk.subarray(0, Math.min(chunk.length, length - at));
    read(piece, at);
    file.write(piece);
  }
  file.finish();
  return path;
}

/** Returns the paths of the images that it wrote out. */
export async function parseGltf(file: InputFile, plan: GltfPlan, tables: TableWriter): Promise<string[]> {
  const document = new GltfDocument(file);
  const scene = new Scene(document);
  const placements = scene.placements.slice(plan.from, plan.to);
  const buffers = new GltfBuffers(document, { paths: plan.buffers, prefix: tables.prefix });
  try {
    await buffers.loadDecoder();
    const hasDraco = placements.some(({ primitive }) => primitive.extensions?.KHR_draco_mesh_compression);
    const reader = new PlacementReader(
      { document, scene, buffers, draco: hasDraco ? await loadDraco() : undefined },
      plan,
      tables,
    );
    for (const placement of placements) reader.write(placement);
    return plan.images.map((index) => writeImage(document, buffers, index, `${tables.prefix}.image.${index}`));
  } finally {
    buffers.close();
  }
}
