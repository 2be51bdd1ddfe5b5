// What `import … from 'octolod/refine'` offers: a model's cut for any view, for an engine of your own to draw.
export { OctolodError, type ErrorCode } from '../packages/errors/index.js';
export type { Header } from '../packages/format/index.js';
export {
  BlobSource,
  CachedSource,
  COMPACT_LAYOUT,
  HttpSource,
  openModel,
  pickFinest,
  readFinest,
  Refiner,
  VERTEX_LAYOUT,
  type Batch,
  type ByteSource,
  type CutUpdate,
  type Fetch,
  type Hit,
  type HttpSourceOptions,
  type Model,
  type Ray,
  type RefinerBudget,
  type RefinerEvents,
  type RefinerOptions,
  type View,
} from '../packages/refine/index.js';
