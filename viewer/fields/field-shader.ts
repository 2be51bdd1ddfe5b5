// Colours by a field. A vertex holds its value as a count of the field's steps from its least.
import { listedLabels, PALETTE_COLOURS, remainderOf, type ColourMap } from './colour-map.js';

const SHARED = `
uniform vec2 fieldRange; // in steps
#ifdef LABELS
// The five bits of a colour's number. Between two labels they all turn at the same place, and no third shows.
centroid varying vec4 vLowBits;
centroid varying float vHighBit;
#else
centroid varying vec2 vField; // the steps times their weight, and that weight: a corner with no value has none
#endif`;

/** Defines `emitField(steps)`, which takes a negative number for no value. */
export const FIELD_VERTEX_CHUNK = `${SHARED}
uniform vec2 labelColours; // that of the least label, and how many further that of the next step is
uniform float listedSteps[${PALETTE_COLOURS}];

void emitField(float steps) {
#ifdef LABELS
  const float COLOURS = ${PALETTE_COLOURS}.0;
  float number = floor(mod(labelColours.x + labelColours.y * floor(mod(steps + 0.5, COLOURS)) + 0.5, COLOURS));
  for (int at = 0; at < ${PALETTE_COLOURS}; at++) if (abs(steps - listedSteps[at]) < 0.5) number = float(at);
  if (steps < max(0.0, fieldRange.x) || steps > fieldRange.y) number = COLOURS;
  vLowBits = floor(mod((number + 0.5) / vec4(1.0, 2.0, 4.0, 8.0), 2.0));
  vHighBit = floor((number + 0.5) / 16.0);
#else
  vField = steps < 0.0 ? vec2(0.0) : vec2(steps, 1.0);
#endif
}`;

/** Defines `fieldColour()`, in sRGB. */
export const FIELD_FRAGMENT_CHUNK = `${SHARED}
uniform vec3 palette[${PALETTE_COLOURS + 1}];
uniform vec2 paletteFromSteps; // a factor and an offset

#ifdef LABELS
float largestBelow(float limit, vec4 some, float another) {
  some *= step(some, vec4(limit));
  return max(max(max(some.x, some.y), max(some.z, some.w)), another * step(another, limit));
}

// That of the nearest corner. Each bit is off its majority by the weight of the one corner that differs in it. If
// three such weights sum to 1, the majorities spell a fourth label; flipping the heaviest's bits spells its own.
float paletteNumber() {
  vec4 low = step(0.5, vLowBits), lowDoubt = abs(vLowBits - low);
  float high = step(0.5, vHighBit), highDoubt = abs(vHighBit - high);
  float first = largestBelow(1.0, lowDoubt, highDoubt);
  float second = largestBelow(first - 1e-4, lowDoubt, highDoubt);
  float third = largestBelow(second - 1e-4, lowDoubt, highDoubt);
  float flipped = third > 1e-3 && first + second + third > 0.999 ? first - 1e-4 : 1.0;
  return dot(abs(low - step(flipped, lowDoubt)), vec4(1.0, 2.0, 4.0, 8.0)) + 16.0 * abs(high - step(flipped, highDoubt));
}
#else
float paletteNumber() {
  if (vField.y < 0.5) return ${PALETTE_COLOURS}.0;
  return paletteFromSteps.x * clamp(vField.x / vField.y, fieldRange.x, fieldRange.y) + paletteFromSteps.y;
}
#endif

// WebGL 1 can index an array only by a loop's counter.
vec3 fieldColour() {
  float number = paletteNumber();
  vec3 colour = vec3(0.0);
  for (int at = 0; at <= ${PALETTE_COLOURS}; at++) colour += palette[at] * max(0.0, 1.0 - abs(number - float(at)));
  return colour;
}`;

export function fieldUniforms({ field, range, palette, span }: ColourMap): Record<string, number | number[]> {
  const toSteps = (value: number): number => (value - field.min) / field.step;
  const perValue = (PALETTE_COLOURS - 1) / (span[1] - span[0] || 1);
  const listed = listedLabels(field).map(toSteps);
  return {
    fieldRange: range.map(toSteps),
    labelColours: [remainderOf(field.min), remainderOf(field.step)],
    paletteFromSteps: [perValue * field.step, perValue * (field.min - span[0])],
    ...Object.fromEntries(palette.slice(1).map((_, at) => [`listedSteps[${at}]`, listed[at] ?? -1])),
    ...Object.fromEntries(palette.map((colour, at) => [`palette[${at}]`, colour])),
  };
}
