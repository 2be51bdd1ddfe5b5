import { distance } from '../../packages/exhibit/index.js';
import type { Box } from '../../packages/geometry/index.js';
import { decimalsFor } from '../camera/view.js';
import type { ViewerModel } from '../model-info.js';
import type { ViewerSettings } from '../settings.js';
import type { Measurement } from './measurement.js';

const SYMBOLS = new Map([
  ['um', 'µm'],
  ['us-ft', 'ftUS'],
]);
/** No scan is truer than this share of its size, however finely its file stores it. */
const FINEST_SHARE = 1e-5;

/** Writes a model's figures with its unit, and with as many decimals as its precision bears out. */
export class Units {
  readonly symbol: string;
  readonly decimals: number;
  private readonly precision: number;

  constructor(
    model: Box & { step: number },
    readonly unit = '',
  ) {
    this.symbol = SYMBOLS.get(unit) ?? unit;
    this.precision = Math.max(model.step, FINEST_SHARE * distance(model.min, model.max));
    // The last digit is worth from a fifth of the precision to twice it.
    this.decimals = decimalsFor(2 * this.precision);
  }

  /** Without the unit, and never as -0. */
  number(value: number, decimals = this.decimals): string {
    return (Number(value.toFixed(decimals)) + 0).toFixed(decimals);
  }

  length(value: number, decimals?: number): string {
    return `${this.number(value, decimals)} ${this.symbol}`.trim();
  }

  /** An area's error is about its side times the error of a length. */
  areaNumber(value: number): string {
    return this.number(value, decimalsFor(this.precision * Math.max(this.precision, Math.sqrt(value))));
  }

  area(value: number): string {
    return this.areaNumber(value) + (this.symbol && ` ${this.symbol}²`);
  }

  /** The one figure that a measurement is for. Empty until it has points enough. */
  headline({ distance: straight, length, angle, area }: Measurement): string {
    if (angle !== undefined) return `${angle.toFixed(1)}°`;
    if (area !== undefined) return this.area(area);
    const value = straight ?? length;
    return value === undefined ? '' : this.length(value);
  }
}

export const unitsOf = (model: ViewerModel, { unit }: Pick<ViewerSettings, 'unit'>): Units =>
  new Units(model, unit ?? model.unit);
