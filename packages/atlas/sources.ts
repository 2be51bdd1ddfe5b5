// What can be baked: each source says how much detail it has, and draws itself into an atlas.
import { colourSchema } from '../attributes/index.js';
import { MEGABYTE, type Job, type Run, type TaskKind } from '../disk/index.js';
import { decodeImages, scanMesh, sizeImages, type Mesh, type MeshPart } from '../mesh-io/index.js';
import { texelSize, type TextureInfo } from '../sheets/index.js';
import { allTextures, makePalette, mapsOf, takeCensus } from '../texture/index.js';
import { colourTask } from './bake/colour-task.js';
import type { DrawInput } from './bake/fragments.js';
import { normalTask } from './bake/normal-task.js';
import { OUTSIDE_MEGABYTES, sheetTask } from './bake/sheet-task.js';

/** What is given at vertices is well sampled by this many texels per triangle. */
const TEXELS_PER_TRIANGLE = 4;
/** A patch has 64, but patches are finer than the original's texels, overlap, and are repeated by their parents. */
const TEXELS_PER_PATCH = 16;

export interface Drawing extends Omit<DrawInput, 'part'> {
  /** Texels per unit of length in the frame. */
  density: number;
}

export interface BakeSource {
  /** How many texels would hold all its detail. */
  texels: number;
  /** Whether it filters itself to the size of a texel, and so needs only one sample in each. */
  isFiltered?: boolean;
  draw(drawing: Drawing): Promise<Run[]>;
}

async function drawParts<Input extends DrawInput>(
  { mesh, job, phase }: { mesh: Mesh; job: Job; phase: string },
  kind: TaskKind<Input, Run[]>,
  inputOf: (part: MeshPart) => Input,
): Promise<Run[]> {
  const numbered = (input: Input, index: number): Input => ({ ...input, prefix: `${input.prefix}.${index}` });
  return (await scanMesh(mesh, job, { phase, kind, inputOf: (part, index) => numbered(inputOf(part), index) })).flat();
}

/** The colours of a mesh that was opened with `keepTextures`: its textures, and elsewhere its vertices'. */
export async function meshColours(mesh: Mesh, job: Job): Promise<BakeSource> {
  const textures = allTextures(mesh.parts);
  const files = [...textures.values()].flat().flatMap(({ images }) => images);
  const readable = await sizeImages(files, job);
  const palette = makePalette(textures, readable);
  const { area, paintedArea, holdings } =
    readable.size > 0 ? await takeCensus(mesh, job, palette) : { area: 1, paintedArea: 0, holdings: [] };
  // For each image: the area that it covers on the model, and its texels there.
  const uses = new Map<string, [area: number, texels: number]>();
  for (const [paint, , painted, texels] of holdings) {
    for (const { path } of palette.paints[paint].images) {
      const [areaBefore, texelsBefore] = uses.get(path) ?? [0, 0];
      uses.set(path, [areaBefore + painted, texelsBefore + texels]);
    }
  }
  const unpainted = TEXELS_PER_TRIANGLE * mesh.triangles * (1 - paintedArea / area);
  return {
    texels: holdings.reduce((sum, [, , , texels]) => sum + texels, unpainted),
    async draw(drawing) {
      const { projection, density } = drawing;
      const samplesPerUnit = density * projection.scale * projection.samples;
      // An image is shrunk until its texels are about as far apart as the samples, which then miss none.
      const shrunk = [...readable.values()].map((image) => {
        const [covered, texels] = uses.get(image.path) ?? [1, 0];
        return { ...image, shrink: Math.max(1, Math.floor(Math.sqrt(texels / covered) / samplesPerUnit)) };
      });
      const decoded = await decodeImages(shrunk, job);
      const [paths, images] = [[...decoded.keys()], [...decoded.values()]];
      const paints = palette.paints.map((paint) => ({
        ...paint,
        images: paint.images.map(({ path, udim }) => ({ number: paths.indexOf(path), udim })),
      }));
      const runs = await drawParts({ mesh, job, phase: 'bake colours' }, colourTask, (part) => ({
        ...drawing,
        part,
        maps: mapsOf(part, palette),
        paints,
        images,
      }));
      for (const { path } of images) job.scratch.remove(path);
      return runs;
    },
  };
}

/** The colours of the model at `path`, from its sheets, on a cut of it. */
export function sheetColours(cut: Mesh, model: { path: string; texture: TextureInfo }, job: Job): BakeSource {
  const { texture } = model;
  return {
    texels: TEXELS_PER_PATCH * texture.patches,
    isFiltered: true,
    async draw(drawing) {
      const wanted = 1 / (drawing.density * drawing.projection.scale);
      const level = Math.min(texture.finestLevel, Math.ceil(Math.log2(texelSize(texture, 0) / wanted)));
      // Fewer threads have larger arenas, and new ones have touched none of theirs.
      const { threads, arenaBytes } = job.budget;
      await job.useThreads(
        Math.max(1, Math.min(threads, Math.floor((threads * arenaBytes) / (2 * OUTSIDE_MEGABYTES * MEGABYTE)))),
      );
      await job.renewThreads();
      const runs = await drawParts({ mesh: cut, job, phase: 'bake colours' }, sheetTask, (part) => ({
        ...drawing,
        ...model,
        part: { ...part, schema: colourSchema(true, cut.schema[0].per) },
        level,
      }));
      await job.useThreads(threads);
      return runs;
    },
  };
}

/** The normals of a mesh that `openNormals` opened. */
export const meshNormals = (mesh: Mesh, job: Job): BakeSource => ({
  texels: TEXELS_PER_TRIANGLE * mesh.triangles,
  draw: (drawing) => drawParts({ mesh, job, phase: 'bake normals' }, normalTask, (part) => ({ ...drawing, part })),
});
