// Run as a process: simplifies a scan with meshoptimizer, and prints the seconds of that call alone. A second
// argument, `sloppy`, chooses its clustering.
import { MeshoptSimplifier } from 'meshoptimizer';
import { readScan } from '../scan/read-scan.js';

const TARGET_TRIANGLES = 100_000;
const ANY_ERROR = 1;

const { positions, indices } = readScan(process.argv[2]);
await MeshoptSimplifier.ready;
const start = performance.now();
const [kept] =
  process.argv[3] === 'sloppy'
    ? MeshoptSimplifier.simplifySloppy(indices, positions, 3, null, 3 * TARGET_TRIANGLES, ANY_ERROR)
    : MeshoptSimplifier.simplify(indices, positions, 3, 3 * TARGET_TRIANGLES, ANY_ERROR);
console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, triangles: kept.length / 3 }));
