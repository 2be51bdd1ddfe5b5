import type { Command } from 'commander';
import type { OutputResult } from '../../packages/simplify/index.js';
import { parseWholeNumber } from './arguments.js';
import { plural } from './terminal.js';

/** Adds `-o` and the flags of `OutputOptions`. */
export function withOutputFlags(command: Command): Command {
  return command
    .requiredOption('-o, --output <OUT>', 'the file to write: .ply, .stl, .obj or .glb')
    .option('--ascii', 'write PLY or STL as text')
    .option('--no-normals', 'leave out vertex normals')
    .option('--normal-map', 'bake the full-resolution normals into a normal map (.glb, .obj)')
    .option(
      '--texture-size <N>',
      'the side of the baked images, in texels (default: by the detail, up to 2048)',
      parseWholeNumber,
    )
    .option('--vertex-colours', 'colour the vertices, in place of baking a texture');
}

export function describeOutput(path: string, { triangles, vertices, error }: OutputResult): string {
  return `${path}: ${plural(triangles, 'triangle')}, ${plural(vertices, 'vertex', 'vertices')}, estimated error ${Number(error.toPrecision(2))} units (RMS)`;
}
