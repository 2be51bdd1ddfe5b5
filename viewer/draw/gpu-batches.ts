import type createREGL from 'regl';
import { VERTEX_LAYOUT, type Batch } from '../../packages/refine/index.js';
import type { BatchStore } from './cut.js';
import { ATTRIBUTES } from './vertex-shader.js';

/** What one draw call needs. */
export interface Drawable {
  vao: createREGL.VertexArrayObject;
  elements: createREGL.Elements;
}

interface Resident extends Drawable {
  buffer: createREGL.Buffer;
  edges?: Drawable;
}

const POINT = { type: 'float', size: 3 } as const;
const DIRECTION = { type: 'int8', size: 4, normalized: true } as const;
const COLOUR = { type: 'uint8', size: 4, normalized: true } as const;
const FORMATS = {
  position: POINT,
  fromPosition: POINT,
  epoch: { type: 'float', size: 1 },
  normal: DIRECTION,
  fromNormal: DIRECTION,
  colour: COLOUR,
  fromColour: COLOUR,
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
      elements: this.regl.elements({ data: edgeIndices(batch), primitive: 'lines', type: 'uint16' }),
    };
    return resident.edges;
  }

  private residentOf(batch: Batch): Resident {
    let resident = this.residents.get(batch);
    if (!resident) {
      const { regl } = this;
      const buffer = regl.buffer(batch.vertices);
      const vao = regl.vao(
        ATTRIBUTES.map((name) => ({
          buffer,
          offset: VERTEX_LAYOUT[name],
          stride: VERTEX_LAYOUT.stride,
          ...FORMATS[name],
        })),
      );
      const elements = regl.elements({ data: batch.indices, primitive: 'triangles', type: 'uint16' });
      resident = { buffer, vao, elements };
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
