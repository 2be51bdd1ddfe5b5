import type { Schema } from '../attributes/index.js';
import { recordLayout, type RecordLayout } from '../mesh/index.js';

/** A triangle on disk: three cells of the finest grid, and a row of attributes for each. */
export const triangleLayout = (schema: Schema): RecordLayout => recordLayout({ pointType: 'cell', points: 3, schema });
