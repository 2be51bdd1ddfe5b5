import { uniqueName } from '../../packages/attributes/index.js';
import type { Header } from '../../packages/format/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import type { ViewerSettings } from '../settings.js';
import { colourMapOf, type ColourMap, type ViewerField } from './colour-map.js';

/** A point of the finest data, with the value of each field there by its name. NaN means no value. */
export interface Reading {
  point: Vector;
  values: Record<string, number>;
}

export const describeFields = ({ fields }: Header): ViewerField[] =>
  fields.map((field) => {
    const { min, max, step, merge, labels } = field;
    return {
      name: uniqueName(fields, field),
      min,
      max,
      step,
      isLabel: merge === 'majority',
      ...(labels && { labels }),
    };
  });

/** None if the settings name no field of this model. */
export function shownField(
  model: { fields: ViewerField[] } | undefined,
  { field, fieldRange }: ViewerSettings,
): ColourMap | undefined {
  const named = model?.fields.find(({ name }) => name === field);
  return named && colourMapOf(named, fieldRange);
}

/** With the digits that the field's precision bears out, and at most `digits` of its range's size. */
export function formatValue({ min, max, step, isLabel }: ViewerField, value: number, digits = 5): string {
  if (Number.isNaN(value)) return 'No value';
  if (isLabel || step === 1) return String(Number(value.toFixed(isLabel ? 0 : 1)));
  const unit = 10 ** Math.ceil(Math.log10(Math.max(step, (max - min) / 10 ** digits)));
  const rounded = Number((Math.round(value / unit) * unit).toPrecision(12));
  return String(
    Math.abs(rounded) >= 1e9 ? rounded.toExponential() : min === max ? Number(value.toPrecision(7)) : rounded,
  );
}
