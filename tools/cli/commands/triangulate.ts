import type { Command } from 'commander';
import type { TriangulateOptions, TriangulateResult } from '../../../packages/simplicial/index.js';
import { parseNumber } from '../arguments.js';
import { runLongJob, withJobFlags, type JobFlags } from '../long-job.js';
import { withUpFlag } from '../read-flags.js';
import { formatCount } from '../terminal.js';

type Flags = JobFlags & TriangulateOptions & { output: string };

function summary({ files, points, vertices, triangles, tetrahedra, added, unused }: TriangulateResult): string {
  const cells =
    tetrahedra === undefined ? `${formatCount(triangles ?? 0)} triangles` : `${formatCount(tetrahedra)} tetrahedra`;
  const changes = [added > 0 && `${formatCount(added)} added`, unused > 0 && `${formatCount(unused)} in no triangle`]
    .filter(Boolean)
    .join(', ');
  return `${files.join(', ')}: ${cells} on ${formatCount(vertices)} vertices, from ${formatCount(points)} points${changes && ` (${changes})`}`;
}

export function registerTriangulate(program: Command): void {
  const command = program
    .command('triangulate')
    .description('mesh a point cloud: as a terrain, as tetrahedra, or as an alpha shape')
    .argument('<POINTS...>', 'LAS, LAZ, E57, PTX, XYZ, CSV or PTS, or the vertices of PLY, OBJ, OFF or glTF')
    .requiredOption('-o, --output <OUT>', '.ply, .stl, .obj or .glb; for tetrahedra .vtk, .vtu, or .node with .ele')
    .option('--max-edge <L>', 'trim triangles with a longer edge from the border of the terrain', parseNumber)
    .option('--min-angle <A>', 'add points to the terrain until no angle is below A degrees (at most 34)', parseNumber)
    .option('--tetrahedra', 'write the Delaunay tetrahedra')
    .option('--alpha <R>', 'write the surface that a ball of radius R can touch', parseNumber)
    .option('--columns <x,y,z[,r,g,b]>', 'the columns of a text file, by name or by number from 1', (text: string) =>
      text.split(','),
    )
    .option('--ascii', 'write PLY, STL or VTK as text');
  withJobFlags(withUpFlag(command)).action((inputs: string[], flags: Flags) =>
    runLongJob(flags, async (options) => {
      const { triangulate } = await import('../../../packages/simplicial/index.js');
      const result = await triangulate(inputs, flags.output, { ...flags, ...options });
      return { result, text: summary(result), count: result.points, unit: 'points' };
    }),
  );
}
