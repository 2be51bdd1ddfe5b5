// Colours for a field's values. They are laid out in Oklab (Ottosson, 2020), where equal steps look equal.
import type { Vector } from '../../packages/geometry/index.js';

/** A field of the open model. */
export interface ViewerField {
  /** As the `field` setting takes it. */
  name: string;
  min: number;
  max: number;
  /** Its values are `min` plus a whole number of these. */
  step: number;
  /** Whether its values name classes, and so are never averaged. */
  isLabel: boolean;
  /** The labels that occur, in rising order, if they are few. */
  labels?: number[];
}

export type Range = [low: number, high: number];

/** A palette has this many colours, and then the one for no value. */
export const PALETTE_COLOURS = 31;
const NO_VALUE: Vector = [0.42, 0.42, 0.42];
const GOLDEN_ANGLE = 137.508;

/** To sRGB from 0 to 1. The hue is in degrees. */
function fromOklch(lightness: number, chroma: number, hue: number): Vector {
  const a = chroma * Math.cos((hue * Math.PI) / 180);
  const b = chroma * Math.sin((hue * Math.PI) / 180);
  const long = (lightness + 0.3963377774 * a + 0.2158037573 * b) ** 3;
  const medium = (lightness - 0.1055613458 * a - 0.0638541728 * b) ** 3;
  const short = (lightness - 0.0894841775 * a - 1.291485548 * b) ** 3;
  return [
    4.0767416621 * long - 3.3077115913 * medium + 0.2309699292 * short,
    -1.2684380046 * long + 2.6097574011 * medium - 0.3413193965 * short,
    -0.0041960863 * long - 0.7034186147 * medium + 1.707614701 * short,
  ].map((light) =>
    Math.min(1, light <= 0.0031308 ? Math.max(0, 12.92 * light) : 1.055 * light ** (1 / 2.4) - 0.055),
  ) as Vector;
}

const paletteOf = (colourAt: (index: number) => Vector): Vector[] => [
  ...Array.from({ length: PALETTE_COLOURS }, (_, index) => colourAt(index)),
  NO_VALUE,
];

const PALETTES = {
  /** Violet through teal to yellow, growing evenly lighter, so that it also reads without colour vision. */
  sequential: paletteOf((index) => {
    const share = index / (PALETTE_COLOURS - 1);
    return fromOklch(0.33 + 0.59 * share, 0.095 + 0.3 * (share - 0.42) ** 2, 305 - 203 * share);
  }),
  /** Blue through near white to red, equally dark at equal distances from zero. */
  diverging: paletteOf((index) => {
    const signed = (2 * index) / (PALETTE_COLOURS - 1) - 1;
    return fromOklch(0.95 - 0.48 * Math.abs(signed), 0.17 * Math.abs(signed), signed < 0 ? 258 : 28);
  }),
  labels: paletteOf((index) => fromOklch([0.7, 0.84, 0.56][index % 3], 0.14, 250 + GOLDEN_ANGLE * index)),
};

/** A vertex can tell this many of a field's steps apart. */
const MOST_STEPS = 16e6;

/** The labels that get a colour by their place in the list. Without one, a label's colour goes by its remainder. */
export const listedLabels = ({ labels = [], min, max, step }: ViewerField): number[] =>
  labels.length <= PALETTE_COLOURS && (max - min) / step < MOST_STEPS ? labels : [];

export const remainderOf = (label: number): number => ((label % PALETTE_COLOURS) + PALETTE_COLOURS) % PALETTE_COLOURS;

export interface ColourMap {
  field: ViewerField;
  /** A real number outside it takes the colour of its end, and a label that of no value. */
  range: Range;
  palette: Vector[];
  /** The values at the two ends of the palette. */
  span: Range;
}

export function colourMapOf(field: ViewerField, chosenRange: Range | null): ColourMap {
  const range = chosenRange ?? [field.min, field.max];
  const [low, high] = range;
  if (field.isLabel) return { field, range, palette: PALETTES.labels, span: range };
  if (low >= 0 || high <= 0) return { field, range, palette: PALETTES.sequential, span: range };
  const reach = Math.max(-low, high);
  return { field, range, palette: PALETTES.diverging, span: [-reach, reach] };
}

/** What the shader draws, unlit, for a value. */
export function colourOf({ field, range: [low, high], palette, span }: ColourMap, value: number): Vector {
  if (Number.isNaN(value) || (field.isLabel && (value < low || value > high))) return NO_VALUE;
  if (field.isLabel) return palette[listedLabels(field).indexOf(value)] ?? palette[remainderOf(value)];
  const share = (Math.min(Math.max(value, low), high) - span[0]) / (span[1] - span[0] || 1);
  const place = share * (PALETTE_COLOURS - 1);
  const below = Math.floor(place);
  return palette[below].map((part, at) => part + (place - below) * (palette[below + 1][at] - part)) as Vector;
}
