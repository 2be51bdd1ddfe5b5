// What `import … from 'octolod/topology'` offers. See docs/topology.md.
import {
  buildTopology as buildInTiles,
  type BuildTopologyOptions,
  type BuildTopologyResult,
} from '../packages/topology/index.js';

export {
  openTopology,
  type BuildTopologyOptions,
  type BuildTopologyResult,
  type OpenTopologyOptions,
  type Topology,
} from '../packages/topology/index.js';

/**
 * Welds a mesh, and writes its loop edge-use structure to a file for `openTopology`. The type leaves out the size of
 * tiles, which only tests set.
 *
 * @example
 * import { buildTopology, openTopology } from 'octolod/topology';
 *
 * await buildTopology('statue.ply', 'statue.otop');
 * const mesh = openTopology('statue.otop');
 * console.log(`${mesh.edges} edges`);
 * mesh.close();
 */
export const buildTopology: (
  inputs: string | readonly string[],
  output: string,
  options?: BuildTopologyOptions,
) => Promise<BuildTopologyResult> = buildInTiles;
