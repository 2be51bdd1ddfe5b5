// The commands that the suites time, as data, so that `--against` can give each to two versions of octolod.
import { writeFileSync } from 'node:fs';
import type { Bench } from './bench.js';
import { drawPoints } from './distributions.js';

type Arguments = (string | number)[];

/** Each version runs in a folder of its own, so a relative path names what its own earlier command wrote. */
export interface TimedCommand {
  label: string;
  args: Arguments;
  /** Run in place of the command line, from the root of the checkout. */
  script?: string;
}

const DELAUNAY_SCRIPT = 'dist/tools/bench/peers/delaunay.js';

/** The scan that stands for the suites' scan 4. */
function mainScan(bench: Bench): number {
  if (bench.includes('large')) return bench.includes('huge') ? 21 : 11;
  return bench.includes('default') ? 4 : 2;
}

/** The label is the command itself, with `subject` in place of its input. */
function command(name: string, [subject, input]: [string, string], flags = ''): TimedCommand {
  return {
    label: `\`${`${name} ${flags}`.trim()}\` of ${subject}`,
    args: [name, input, ...flags.split(' ').filter(Boolean), '--json'],
  };
}

function scan(bench: Bench, k: number, options: Parameters<Bench['scan']>[1] = {}): [string, string] {
  const forms = [options.format === 'stl' && 'STL', options.shuffle && 'shuffled', options.colour && 'coloured'];
  return [[`scan ${k}`, ...forms.filter(Boolean)].join(', '), bench.scan(k, options)];
}

const own = (name: string): [string, string] => [`that ${name}`, name];

export const TIMED_COMMANDS: Record<string, (bench: Bench) => TimedCommand[] | Promise<TimedCommand[]>> = {
  build(bench) {
    const k = mainScan(bench);
    return [
      ...[{ shuffle: true }, { format: 'stl' as const }, { colour: true }].map((form) =>
        command('build', scan(bench, k, form), '-o model.olod'),
      ),
      ...[128, 256, 512].map((memory) => command('build', scan(bench, k), `-o model.olod --memory ${memory}`)),
      command('verify', own('model.olod')),
      command('export', own('model.olod'), '-o copy.ply --memory 256'),
      command('export', own('model.olod'), '-o copy.ply --triangles 100k'),
    ];
  },

  async reading(bench) {
    const k = mainScan(bench);
    const inputs = [scan(bench, k), scan(bench, k, { shuffle: true }), scan(bench, k, { format: 'stl' })];
    for (const format of ['ply', 'obj', 'stl']) {
      const [path, small] = [bench.path(`text.${format}`), format === 'stl' || !bench.includes('default') ? 1 : 2];
      await bench.octolod(['convert', bench.scan(small), '-o', path, ...(format === 'obj' ? [] : ['--ascii'])]);
      inputs.push([`scan ${small} as ${format.toUpperCase()} text`, path]);
    }
    return inputs.map((input) => command('info', input, '--threads 1'));
  },

  simplify: (bench) => [
    command('simplify', scan(bench, 1), '-o light.ply --triangles 50k'),
    command('simplify', scan(bench, mainScan(bench)), '-o light.ply --triangles 100k'),
    command('simplify', scan(bench, mainScan(bench)), '-o light.ply --triangles 100k --fast'),
  ],

  topology(bench) {
    const k = bench.includes('default') ? 2 : 1;
    const shuffled = scan(bench, k, { format: 'stl', shuffle: true });
    return [
      command('check', scan(bench, k, { format: 'stl' })),
      command('check', shuffled),
      command('check', shuffled, '--tolerance 1e-7'),
      command('convert', shuffled, '-o welded.ply'),
      command('convert', shuffled, '-o welded.ply --repair'),
      command('slice', shuffled, '-o slices.svg --step 1e-4'),
      command('check', scan(bench, mainScan(bench)), '--memory 256'),
    ];
  },

  sequence: (bench) => [
    command('convert', scan(bench, bench.includes('default') ? mainScan(bench) : 1), '-o scan.oseq --memory 256'),
    command('smooth', own('scan.oseq'), '-o result.ply --memory 256'),
    command('simplify', own('scan.oseq'), '-o result.ply --stream --triangles 25% --memory 256'),
  ],

  triangulate(bench) {
    const count = bench.includes('default') ? 2_000_000 : 500_000;
    const points = drawPoints('uniform', { count, dimensions: 3, seed: 1 });
    const text = Array.from(points, (value, at) => (1e4 * value).toFixed(3) + (at % 3 === 2 ? '\n' : ' '));
    writeFileSync(bench.path('survey.xyz'), text.join(''));
    const delaunay = (dimensions: number, size: number): TimedCommand => ({
      label: `\`delaunay${dimensions}d\` of ${size} points`,
      script: DELAUNAY_SCRIPT,
      args: ['octolod', dimensions, size, 'uniform'],
    });
    return [
      command('triangulate', [`${count} points`, bench.path('survey.xyz')], '-o terrain.ply'),
      delaunay(2, count),
      delaunay(3, count / 4),
    ];
  },
};
