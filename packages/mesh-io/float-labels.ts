// Finds the float fields that hold labels: those named like one, whose values are all whole.
import { isFloat, RowLayout, type Schema } from '../attributes/index.js';
import type { TaskKind } from '../disk/index.js';
import { isNamedLikeLabel } from './field-choice.js';
import type { MeshPart } from './mesh.js';
import { planParts } from './parts.js';
import { readPart } from './read-part.js';
import type { Reading } from './reading.js';
import { scanParts } from './scan-mesh.js';
import type { Piece } from './source.js';

/** For each attribute of the part, whether all its values are whole or NaN. */
export const wholeNumbersTask: TaskKind<MeshPart, boolean[]> = {
  name: 'mesh.whole-numbers',
  module: import.meta.url,
  async run(part, { arena }) {
    const layout = new RowLayout(part.schema);
    const whole = part.schema.map(() => true);
    await readPart(part, arena, ({ rows, count }) => {
      for (let index = 0; index < whole.length; index++) {
        for (let at = 0; whole[index] && at < 3 * count * layout.words; at += layout.words)
          if (Math.abs(layout.read(rows, at, index) % 1) > 0) whole[index] = false;
      }
    });
    return whole;
  },
};

/** Returns the fields, with those that hold labels set to merge by majority. */
export async function markFloatLabels(fields: Schema, files: readonly Piece[], reading: Reading): Promise<Schema> {
  const candidates = fields.filter((field) => isFloat(field.type) && isNamedLikeLabel(field));
  if (candidates.length === 0) return fields;
  const results = await scanParts(await planParts(files, reading, 'labels'), reading.job, {
    kind: wholeNumbersTask,
    inputOf: (part) => ({ ...part, schema: candidates }),
  });
  const labels = candidates.filter((_, index) => results.every((whole) => whole[index]));
  return fields.map((field) => (labels.includes(field) ? { ...field, merge: 'majority' } : field));
}
