// Replaces textures by vertex colours, on a mesh made fine enough to hold them.
import { dirname } from 'node:path';
import type { Schema } from '../../attributes/index.js';
import type { MeshPart } from '../mesh.js';
import { planParts, trianglesIn } from '../parts.js';
import type { ReadSettings } from '../read-options.js';
import type { Reading } from '../reading.js';
import { scanParts } from '../scan-mesh.js';
import { hasTextures, texturesOf, countTriangles, isIndexed, scratchFilesOf, type Piece } from '../source.js';
import { combineTables } from '../tables/combine.js';
import type { WrittenTables } from '../tables/table-writer.js';
import { bakeTask, countBakedTask, coverageTask, type Coverage } from './bake-tasks.js';
import { decodeImages, sizeImages, type Image } from './images.js';
import type { DecodedTexture } from './painter.js';
import type { TiledImage } from './tiled-image.js';
import type { Texture } from './texture.js';

/** Halving edges down to a length leaves about this many triangles in a square of that side. */
const TRIANGLES_PER_SQUARE = 6;
/** Images are shrunk, against aliasing and to save space, until a triangle covers about this many texels. */
const TEXELS_PER_TRIANGLE = 2;
/** Shrinking a smaller image saves little, and mixes the charts of an atlas with their background. */
const SMALLEST_SHRUNK = 1024 * 1024;

/** How one texture covers the faces of one piece. */
interface Use extends Coverage {
  images: Image[];
  /** Per unit of area in texture coordinates. */
  texelDensity: number;
}

async function measureUses(parts: MeshPart[], images: Map<string, Image>, reading: Reading): Promise<Use[]> {
  const results = await scanParts(parts, reading.job, { kind: coverageTask, inputOf: (part) => ({ part }) });
  return parts
    .flatMap(({ pieces }, part) =>
      pieces.flatMap((piece, index) =>
        texturesOf(piece).map((texture, number): Use => {
          const found = texture.images.flatMap(({ path }) => images.get(path) ?? []);
          const [scaleU, scaleV] = texture.transform ?? [1, 1];
          return {
            ...results[part][index][number],
            images: found,
            texelDensity: Math.abs(scaleU * scaleV) * Math.max(0, ...found.map(({ width, height }) => width * height)),
          };
        }),
      ),
    )
    .filter(({ triangles, texelDensity }) => triangles > 0 && texelDensity > 0);
}

const sumOver = (uses: readonly Use[], pick: (use: Use) => number): number =>
  uses.reduce((sum, use) => sum + pick(use), 0);

/** The geometric mean, over all texels in use, of their side in model units. */
function typicalTexel(uses: readonly Use[]): number {
  const logArea = sumOver(
    uses,
    ({ texelDensity, logStretch, uvArea }) => texelDensity * (logStretch - uvArea * Math.log(texelDensity)),
  );
  return Math.exp(logArea / sumOver(uses, ({ texelDensity, uvArea }) => texelDensity * uvArea) / 2);
}

/** The length that no edge will exceed, or undefined to split none. */
async function chooseLongestEdge(
  parts: MeshPart[],
  uses: readonly Use[],
  reading: Reading,
  { texelsPerEdge, subdivisionLimit: limit }: ReadSettings,
): Promise<number | undefined> {
  const before = countTriangles(parts);
  let longest = Math.max(
    texelsPerEdge * typicalTexel(uses),
    Math.sqrt((TRIANGLES_PER_SQUARE * sumOver(uses, ({ area }) => area)) / limit),
  );
  for (let round = 1; longest > 0 && longest < Infinity; round++) {
    const counts = await scanParts(parts, reading.job, {
      kind: countBakedTask,
      inputOf: (part) => ({ part, longest, limit: 4 * limit }),
    });
    const after = counts.reduce((sum, count) => sum + count);
    if (after <= limit) return after > before ? longest : undefined;
    longest *= 1.05 ** round * Math.sqrt((after - before) / (limit - before));
  }
  return undefined;
}

function chooseShrinks(
  images: Map<string, Image>,
  uses: readonly Use[],
  longest = Infinity,
): (Image & { shrink: number })[] {
  const totals = new Map([...images.values()].map((image) => [image, { texels: 0, triangles: 0 }]));
  for (const use of uses) {
    for (const total of use.images.flatMap((image) => totals.get(image) ?? [])) {
      total.texels += use.texelDensity * use.uvArea;
      total.triangles += Math.max(use.triangles, (TRIANGLES_PER_SQUARE * use.area) / longest ** 2);
    }
  }
  return [...totals].map(([image, { texels, triangles }]) => {
    const surplus = Math.min(
      triangles > 0 ? texels / (TEXELS_PER_TRIANGLE * triangles) : Infinity,
      (image.width * image.height) / SMALLEST_SHRUNK,
    );
    return { ...image, shrink: Math.max(1, Math.floor(Math.sqrt(surplus))) };
  });
}

/** The part's textures, with its images numbered from 0. */
function texturesFor(
  { pieces }: MeshPart,
  decoded: Map<string, TiledImage>,
): { textures: DecodedTexture[][]; images: TiledImage[] } {
  const numbers = new Map<TiledImage, number>();
  const decode = (texture: Texture): DecodedTexture => ({
    ...texture,
    images: texture.images.flatMap(({ path, tile }) => {
      const image = decoded.get(path);
      if (image && !numbers.has(image)) numbers.set(image, numbers.size);
      return image ? [{ number: numbers.get(image) ?? 0, tile }] : [];
    }),
  });
  return { textures: pieces.map((piece) => texturesOf(piece).map(decode)), images: [...numbers.keys()] };
}

function bakedFile(file: Piece, written: WrittenTables[]): Piece {
  const { format, name, up, colouring } = file;
  const source = combineTables(written, { decimal: isIndexed(file) && file.vertices.decimal, local: ['vertices'] });
  return { ...source, colouring: colouring === 'face' ? 'face' : 'vertex', format, name, up, file: file.file };
}

/** Returns the files without textures, and deletes the scratch that those replace. */
export async function bakeTextures(
  files: Piece[],
  reading: Reading,
  settings: ReadSettings,
  fields: Schema,
): Promise<Piece[]> {
  const { scratch } = reading.job;
  const imageFiles = files.flatMap(texturesOf).flatMap(({ images }) => images);
  const images = await sizeImages(imageFiles, reading.job);
  const maySplit = trianglesIn(files) < settings.subdivisionLimit;
  // Where one file is subdivided all must be, or they would part where they meet.
  const chosen = maySplit ? files : files.filter(hasTextures);
  const parts = await planParts(chosen, reading, 'textured', fields);
  const uses = await measureUses(parts, images, reading);
  const longest = maySplit ? await chooseLongestEdge(parts, uses, reading, settings) : undefined;
  const decoded = await decodeImages(chooseShrinks(images, uses, longest), reading.job);
  const results = await scanParts(parts, reading.job, {
    kind: bakeTask,
    inputOf: (part, index) => ({
      part,
      longest,
      ...texturesFor(part, decoded),
      prefix: reading.path(`baked.${index}`),
    }),
    consumed: scratchFilesOf(chosen, scratch.folder).paths,
  });
  for (const { path } of [...decoded.values(), ...imageFiles])
    if (dirname(path) === scratch.folder) scratch.remove(path);
  const written = new Map(chosen.map(({ file }): [number, WrittenTables[]] => [file, []]));
  parts.forEach(({ pieces }, part) =>
    pieces.forEach(({ file }, index) => written.get(file)?.push(results[part][index])),
  );
  return files.map((file) => (written.has(file.file) ? bakedFile(file, written.get(file.file) ?? []) : file));
}
