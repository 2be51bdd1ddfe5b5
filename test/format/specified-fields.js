// The fields of a version 2 page, as docs/format-pages-2.md gives them. Values are whole numbers of steps, or NaN.
import { lower } from './specified-nodes-2.js';

export function readFields(nodes, own, coder, header) {
  const { symbol, large, bits, series } = coder;
  header.fields.forEach(({ merge, per }, field) => {
    const step = series('value', 1024);
    let last = 0;
    function value(guess, labelModel) {
      const kind = symbol('kind', merge === 'majority' ? labelModel : 0),
        from = Number.isNaN(guess) ? last : guess;
      if (kind > 0) return [NaN, guess][kind - 1] ?? last;
      if (merge === 'majority') return (last = from + large('label') * (bits(1) ? -1 : 1));
      return (last = from + step());
    }
    for (const { children = [], values, fieldErrors } of nodes) {
      for (const child of children) {
        (child.values ??= [])[field] = fieldErrors[field] === 0 ? values[field] : value(values[field], 1);
        (child.fieldErrors ??= [])[field] = child.leaves > 1 ? lower(coder, 'fieldError', 0, fieldErrors[field]) : 0;
      }
    }
    let previous = NaN;
    for (const triangle of per === 'face' ? own : []) (triangle.values ??= []).push((previous = value(previous, 2)));
  });
}
