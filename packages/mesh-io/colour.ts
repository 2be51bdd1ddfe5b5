// A colour is sRGB, packed as `red | green << 8 | blue << 16`.

/** For the uncoloured faces of a coloured model. */
export const NEUTRAL = 0xc8c8c8;

const toByte = (value: number): number => (value >= 255 ? 255 : value > 0 ? (value + 0.5) | 0 : 0);

/** The sRGB transfer curve, for values from 0 to 1. */
export const toSrgb = (linear: number): number =>
  linear <= 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055;

export const toLinear = (value: number): number =>
  value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;

/** Packs channels that run from 0 to `full`. */
export function packColour(red: number, green: number, blue: number, full: number): number {
  const scale = 255 / full;
  return toByte(red * scale) | (toByte(green * scale) << 8) | (toByte(blue * scale) << 16);
}

/** The values that files use for a full channel. A type does not tell which: floats may run to 1 or to 255. */
const FULL_VALUES = [1, 255, 65535, 2 ** 32 - 1];
/** A channel this far over the full value is taken for rounding or glare, not for another scale. */
export const OVERSHOOT = 1.5;

/** The smallest usual full value with full >= least and brightest <= full * OVERSHOOT. */
export function fullValueFor(brightest: number, least: number): number {
  return [least, ...FULL_VALUES].find((full) => full >= least && brightest <= full * OVERSHOOT) ?? least;
}
