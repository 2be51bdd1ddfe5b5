import type { Run, TaskKind } from '../../disk/index.js';
import { bytesToRead, readPart } from '../../mesh-io/index.js';
import { floatsOf } from '../../mesh/index.js';
import { drawOntoTargets, faceNormal, FragmentWriter, type DrawInput } from './fragments.js';
import type { Fragment, FragmentVisitor, Projector } from './projector.js';
import { TARGET } from './targets.js';

/** At a corner whose normal is further than about 40° from its face's, there is a crease, as on a machined part. */
const CREASE_COSINE = 0.77;
/** A face of fewer texels than this is too small to show a crease, and its own normal may be noise. */
const CREASE_TEXELS = 8;

export interface NormalInput extends DrawInput {
  /** Texels per unit of length in the frame. */
  density: number;
}

/** Draws a part that `openNormals` opened, with its normals in the light mesh's tangent space. */
export const normalTask: TaskKind<NormalInput, Run[]> = {
  name: 'atlas.normals',
  module: import.meta.url,
  async run(input, { arena }) {
    const { part, density } = input;
    const writer = new FragmentWriter(input, arena);
    const visitor = new NormalShader(writer, CREASE_TEXELS / density ** 2);
    await drawOntoTargets(input, { visitor, readerBytes: bytesToRead(part.schema), arena }, (projector) =>
      readPart(part, arena, ({ count, positions, rows }) => {
        const normals = floatsOf(rows);
        for (let at = 0; at < 9 * count; at += 9) {
          visitor.start(projector, normals, at);
          projector.draw(positions, at);
        }
      }),
    );
    return writer.finish();
  },
};

class NormalShader implements FragmentVisitor {
  private projector!: Projector;
  private given: Float32Array = new Float32Array(0);
  private at = 0;
  /** The corners' normals, once the first fragment has asked for them. */
  private isLoaded = false;
  private readonly normals = new Float32Array(9);
  private readonly flat = new Float64Array(3);
  /** The source's normal, and the light mesh's normal and tangent. */
  private readonly vectors = new Float64Array(9);

  constructor(
    private readonly writer: FragmentWriter,
    private readonly creaseArea: number,
  ) {}

  /** The next triangle's normals start at `normals[at]`. */
  start(projector: Projector, normals: Float32Array, at: number): void {
    this.projector = projector;
    this.given = normals;
    this.at = at;
    this.isLoaded = false;
  }

  /** A viewer makes x·t + y·b + z·n of the map's (x, y, z), where b = n × t. Between corners t is not square to n. */
  visit({ sample, depthBits, source, target, light }: Fragment): void {
    const { vectors: v, writer } = this;
    const { floats } = this.projector.targets;
    if (!this.isLoaded) this.load();
    blendUnit(this.normals, 0, source, v, 0);
    blendUnit(floats, target + TARGET.normals, light, v, 3);
    blendUnit(floats, target + TARGET.tangents, light, v, 6);
    const alongN = v[0] * v[3] + v[1] * v[4] + v[2] * v[5],
      alongT = v[0] * v[6] + v[1] * v[7] + v[2] * v[8],
      skew = v[3] * v[6] + v[4] * v[7] + v[5] * v[8];
    // These are all 1 − skew² times too large, which making them a unit vector undoes.
    const x = alongT - skew * alongN,
      y = v[0] * (v[4] * v[8] - v[5] * v[7]) + v[1] * (v[5] * v[6] - v[3] * v[8]) + v[2] * (v[3] * v[7] - v[4] * v[6]),
      z = alongN - skew * alongT;
    const scale = 127.5 / (Math.sqrt(x * x + y * y + z * z) || 1);
    writer.rgb[0] = 127.5 + scale * x;
    writer.rgb[1] = 127.5 + scale * y;
    writer.rgb[2] = 127.5 + scale * z;
    writer.add(sample, depthBits[0]);
  }

  private load(): void {
    const { normals, given, at, flat } = this;
    const showsCreases = faceNormal(this.projector.corners, flat) > this.creaseArea;
    for (let corner = 0; corner < 9; corner += 3) {
      const cosine = flat[0] * given[at + corner] + flat[1] * given[at + corner + 1] + flat[2] * given[at + corner + 2];
      for (let axis = 0; axis < 3; axis++)
        normals[corner + axis] = showsCreases && cosine < CREASE_COSINE ? flat[axis] : given[at + corner + axis];
    }
    this.isLoaded = true;
  }
}

/** Blends the three vectors that start at `vectors[at]`, and puts the unit vector of that at `target[to]`. */
function blendUnit(vectors: Float32Array, at: number, weights: Float64Array, target: Float64Array, to: number): void {
  const x = weights[0] * vectors[at] + weights[1] * vectors[at + 3] + weights[2] * vectors[at + 6],
    y = weights[0] * vectors[at + 1] + weights[1] * vectors[at + 4] + weights[2] * vectors[at + 7],
    z = weights[0] * vectors[at + 2] + weights[1] * vectors[at + 5] + weights[2] * vectors[at + 8];
  const scale = 1 / (Math.sqrt(x * x + y * y + z * z) || 1);
  target[to] = scale * x;
  target[to + 1] = scale * y;
  target[to + 2] = scale * z;
}
