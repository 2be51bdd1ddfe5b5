// Writes its own bytes, so that a fault in the product's writers cannot shape the inputs that measure it.
import { FileWriter } from '../../../packages/disk/index.js';
import { readBaseMesh } from './base-mesh.js';
import { Subdivision } from './subdivision.js';

const BASE_TRIANGLES = 871_306;
const SURVEY_ORIGIN = [500_000, 4_600_000, 300];
const SURVEY_SCALE = 100;
const STL_HEADER_BYTES = 80;
const STL_TRIANGLE_BYTES = 50;
const LARGEST_RECORD = 128;

export interface ScanOptions {
  /** Default: binary PLY. */
  format?: 'ply' | 'stl';
  /** Triangles in a scattered order. */
  shuffle?: boolean;
  /** 8-bit vertex colours (PLY). */
  colour?: boolean;
  /** Double coordinates, far from the origin (PLY). */
  survey?: boolean;
}

/** Scan 1 is the dragon itself; scan 4 has 13.9M triangles, scan 11 has 105M and scan 21 has 384M. */
export const scanTriangles = (k: number): number => BASE_TRIANGLES * k * k;

export function scanName(k: number, { format = 'ply', shuffle, colour, survey }: ScanOptions): string {
  return `scan${k}${survey ? '-survey' : ''}${colour ? '-colour' : ''}${shuffle ? '-shuffled' : ''}.${format}`;
}

/** Close to the file's size: a closed mesh has about half as many vertices as triangles. */
export function scanBytes(k: number, { format, colour, survey }: ScanOptions): number {
  return scanTriangles(k) * (format === 'stl' ? STL_TRIANGLE_BYTES : 13 + ((survey ? 24 : 12) + (colour ? 3 : 0)) / 2);
}

class Output {
  readonly bytes = Buffer.alloc(2 ** 22);
  at = 0;

  constructor(private readonly file: FileWriter) {}

  makeRoom(): void {
    if (this.at > this.bytes.length - LARGEST_RECORD) this.flush();
  }

  flush(): void {
    this.file.write(this.bytes.subarray(0, this.at));
    this.at = 0;
  }
}

/** Writes scan `k`, a closed, scan-like mesh made from the dragon. Memory does not grow with `k`. */
export function writeScan(path: string, options: ScanOptions & { k: number; dragon: string }): void {
  const mesh = new Subdivision(readBaseMesh(options.dragon), options.k);
  const file = new FileWriter(path);
  try {
    const output = new Output(file);
    (options.format === 'stl' ? writeStl : writePly)(mesh, output, options);
    output.flush();
    file.finish();
  } finally {
    file.discard();
  }
}

function writeStl(mesh: Subdivision, output: Output, { shuffle = false }: ScanOptions): void {
  const { bytes } = output;
  bytes.write('make-scan');
  output.at = bytes.writeUInt32LE(mesh.triangles, STL_HEADER_BYTES);
  const put = (vertex: number, at: number): void => {
    const point = mesh.position(vertex);
    for (let axis = 0; axis < 3; axis++) bytes.writeFloatLE(point[axis], at + 4 * axis);
  };
  mesh.eachTriangle(shuffle, (a, b, c) => {
    output.makeRoom();
    bytes.fill(0, output.at, output.at + STL_TRIANGLE_BYTES);
    put(a, output.at + 12);
    put(b, output.at + 24);
    put(c, output.at + 36);
    output.at += STL_TRIANGLE_BYTES;
  });
}

function writePly(mesh: Subdivision, output: Output, { shuffle = false, colour, survey }: ScanOptions): void {
  const { bytes } = output;
  output.at = bytes.write(
    [
      'ply',
      'format binary_little_endian 1.0',
      `element vertex ${mesh.vertices}`,
      ...['x', 'y', 'z'].map((name) => `property ${survey ? 'double' : 'float'} ${name}`),
      ...(colour ? ['red', 'green', 'blue'].map((name) => `property uchar ${name}`) : []),
      `element face ${mesh.triangles}`,
      'property list uchar int vertex_indices',
      'end_header\n',
    ].join('\n'),
  );
  for (let vertex = 0; vertex < mesh.vertices; vertex++) {
    output.makeRoom();
    const point = mesh.position(vertex);
    for (let axis = 0; axis < 3; axis++) {
      output.at = survey
        ? bytes.writeDoubleLE(SURVEY_SCALE * point[axis] + SURVEY_ORIGIN[axis], output.at)
        : bytes.writeFloatLE(point[axis], output.at);
    }
    for (let axis = 0; colour && axis < 3; axis++) {
      bytes[output.at++] =
        140 + 70 * Math.sin(90 * point[axis] + axis) + 40 * Math.sign(Math.sin(900 * point[(axis + 1) % 3]));
    }
  }
  mesh.eachTriangle(shuffle, (a, b, c) => {
    output.makeRoom();
    bytes[output.at] = 3;
    output.at = bytes.writeInt32LE(c, bytes.writeInt32LE(b, bytes.writeInt32LE(a, output.at + 1)));
  });
}
