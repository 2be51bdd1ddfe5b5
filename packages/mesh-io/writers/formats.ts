import { basename, extname } from 'node:path';
import { hasColour } from '../../attributes/index.js';
import type { Arena, Job } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { MeshLayout, MeshTarget, MeshWriter, OutputFormat } from '../mesh-writer.js';
import { FacetedGlbWriter } from './faceted-glb.js';
import { GlbWriter } from './glb.js';
import { ObjWriter } from './obj.js';
import { PlyWriter } from './ply.js';
import { StlWriter } from './stl.js';
import { TexturedGlbWriter } from './textured-glb.js';

interface WriterClass {
  new (target: MeshTarget, layout: MeshLayout, arena: Arena): MeshWriter;
  /** The file's size: exact or nearly so if binary, and seldom too small if text. */
  bytes(target: MeshTarget, layout: MeshLayout): number;
}

const WRITERS: Record<OutputFormat, WriterClass> = { ply: PlyWriter, stl: StlWriter, obj: ObjWriter, glb: GlbWriter };
const LARGEST_UINT32 = 2 ** 32 - 1;

function writerOf({ format }: MeshTarget, { faceSchema, materials }: MeshLayout): WriterClass {
  if (format !== 'glb') return WRITERS[format];
  return materials ? TexturedGlbWriter : hasColour(faceSchema) ? FacetedGlbWriter : GlbWriter;
}

/**
 * The format that a file name asks for. Refuses an unknown extension, and text where the format has none.
 * `alsoAccepted` is for the message.
 */
export function outputFormatOf(path: string, ascii = false, alsoAccepted: string[] = []): OutputFormat {
  const format = extname(path).slice(1).toLowerCase();
  if (!Object.hasOwn(WRITERS, format))
    throw new OctolodError(
      'usage',
      `${path}: the extension chooses the output format, and must be ${[...alsoAccepted, '.ply'].join(', ')}, .stl, .obj or .glb`,
    );
  if (ascii && format === 'glb')
    throw new OctolodError('usage', 'GLB is always binary: leave out --ascii, or write PLY, STL or OBJ');
  return format as OutputFormat;
}

/** The target for one of a job's outputs, with temporary files in the job's scratch folder. */
export function stageMesh(job: Job, output: string, ascii = false): MeshTarget {
  const format = outputFormatOf(output, ascii);
  const path = job.stage(output);
  return { path, format, ascii, scratch: job.scratch.path(basename(path)) };
}

/** Refuses a mesh that the format cannot hold, and otherwise returns about how many bytes it will take. */
export function checkOutput(target: MeshTarget, layout: MeshLayout): number {
  const bytes = writerOf(target, layout).bytes(target, layout);
  const remedy = 'ask for fewer triangles, or write PLY';
  if (target.format === 'glb' && bytes > LARGEST_UINT32) {
    throw new OctolodError(
      'limit',
      `a GLB file holds at most 4 GiB, and ${layout.triangles} triangles need ${(bytes / 2 ** 30).toFixed(1)} GiB: ${remedy}`,
    );
  }
  if (target.format === 'stl' && !target.ascii && layout.triangles > LARGEST_UINT32) {
    throw new OctolodError(
      'limit',
      `a binary STL file holds at most ${LARGEST_UINT32} triangles, not ${layout.triangles}: ${remedy}`,
    );
  }
  return bytes;
}

/**
 * Starts a mesh file, within a task. Give it every vertex and then every face, in batches of any size. It takes 260 KB
 * of the arena. STL, and GLB with face colours, take 3 MB and up to a quarter of what is free, and textures
 * 15 MB more.
 *
 * @example
 * const writer = createMeshWriter(target, layout, arena);
 * writer.writeVertices({ count: 3, positions });
 * writer.writeFaces({ count: 1, corners: Uint32Array.of(0, 1, 2) });
 * const warnings = writer.finish();
 */
export function createMeshWriter(target: MeshTarget, layout: MeshLayout, arena: Arena): MeshWriter {
  checkOutput(target, layout);
  const writer = new (writerOf(target, layout))(target, layout, arena);
  let [vertices, triangles] = [0, 0];
  return {
    writeVertices(batch) {
      vertices += batch.count;
      writer.writeVertices(batch);
    },
    writeFaces(batch) {
      triangles += batch.count;
      writer.writeFaces(batch);
    },
    finish() {
      if (vertices !== layout.vertices || triangles !== layout.triangles) {
        throw new Error(
          `wrote ${vertices} vertices and ${triangles} triangles, expected ${layout.vertices} and ${layout.triangles}`,
        );
      }
      return writer.finish();
    },
  };
}
