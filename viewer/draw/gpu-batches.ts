import type createREGL from 'regl';
import { COMPACT_LAYOUT, type Batch } from '../../packages/refine/index.js';
import type { BatchStore } from './cut.js';
import { ATTRIBUTES } from './vertex-shader.js';

/** What one draw call needs. */
export interface Drawable {
  vao: createREGL.VertexArrayObject;
  elements: createREGL.Elements;
  /** The batch's. */
  epoch: number;
}

interface Resident extends Drawable {
  buffer: createREGL.Buffer;
  edges?: Drawable;
}

const TYPES = {
  position: 'uint16',
  normals: 'uint8',
  slide: 'int8',
  traits: 'uint8',
  paint: 'uint8',
  fromPaint: 'uint8',
} as const;

/** The batches in one WebGL context. Any that is missing, as after a lost context, is uploaded when drawn. */
export class GpuBatches implements BatchStore {
  private readonly residents = new Map<Batch, Resident>();

  constructor(private readonly regl: createREGL.Regl) {}

  upload(batch: Batch): void {
    this.residentOf(batch);
  }

  release(batch: Batch): void {
    const resident = this.residents.get(batch);
    this.residents.delete(batch);
    for (const resource of [resident?.vao, resident?.buffer, resident?.elements, resident?.edges?.elements])
      resource?.destroy();
  }

  trianglesOf(batch: Batch): Drawable {
    return this.residentOf(batch);
  }

  edgesOf(batch: Batch): Drawable {
    const resident = this.residentOf(batch);
    resident.edges ??= {
      vao: resident.vao,
      epoch: resident.epoch,
      elements: this.regl.elements({ data: edgeIndices(batch), primitive: 'lines', type: 'uint16' }),
    };
    return resident.edges;
  }

  private residentOf(batch: Batch): Resident {
    let resident = this.residents.get(batch);
    if (!resident) {
      const { regl } = this;
      const buffer = regl.buffer(batch.vertices);
      const { stride, epoch } = batch;
      // The shader ignores the paint of a vertex that has none, but every attribute must read from somewhere.
      const offsetOf = (name: keyof typeof TYPES): number => COMPACT_LAYOUT[name] % stride;
      const vao = regl.vao(
        ATTRIBUTES.map((name) => ({ buffer, offset: offsetOf(name), stride, type: TYPES[name], size: 4 })),
      );
      const elements = regl.elements({ data: batch.indices, primitive: 'triangles', type: 'uint16' });
      resident = { buffer, vao, elements, epoch };
      this.residents.set(batch, resident);
    }
    return resident;
  }
}

function edgeIndices({ indices, triangleCount }: Batch): Uint16Array {
  const edges = new Uint16Array(6 * triangleCount);
  for (let corner = 0; corner < 3 * triangleCount; corner++) {
    edges[2 * corner] = indices[corner];
    edges[2 * corner + 1] = indices[corner % 3 === 2 ? corner - 2 : corner + 1];
  }
  return edges;
}
