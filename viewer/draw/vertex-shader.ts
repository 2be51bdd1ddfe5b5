// Morphs each vertex and takes it to view space. Lengths are in lattice units.
import { FIELD_VERTEX_CHUNK } from '../fields/field-shader.js';

/** How many of the latest updates can be morphing at once. */
export const MORPH_EPOCHS = 32;

/** In the order of their locations. */
export const ATTRIBUTES = [
  'position',
  'fromPosition',
  'epoch',
  'normal',
  'colour',
  'fromNormal',
  'fromColour',
] as const;

/** Where `vColour` comes from. */
export const COLOURINGS = { plain: 0, model: 1, level: 2 } as const;

export const VERTEX_SHADER = `
attribute vec3 position, fromPosition;
attribute float epoch;
attribute vec4 normal, colour, fromNormal, fromColour;
// Apart, so that subtracting the eye from whole-numbered positions is exact, however near it is.
uniform vec3 eyeWhole, eyeFraction;
uniform mat3 rotation;
uniform mat4 projection;
uniform float latestEpoch, colouring;
uniform float morph[${MORPH_EPOCHS}];
uniform vec4 section;
varying vec4 vPlace; // and the height above the section plane
varying vec3 vNormal;
varying vec4 vRounded; // the normal less its sharp part, and that part's weight
varying vec3 vColour; // sRGB

#ifdef FIELD
${FIELD_VERTEX_CHUNK}
#endif

const vec3 STONE = vec3(0.828, 0.793, 0.736);

vec3 levelColour(float level) {
  return pow(0.38 + 0.3 * cos(0.85 * level + vec3(0.0, 2.1, 4.2)), vec3(1.0 / 2.2));
}

void main() {
  float age = latestEpoch - epoch;
  float weight = age < ${MORPH_EPOCHS}.0 ? morph[int(clamp(age, 0.0, ${MORPH_EPOCHS - 1}.0))] : 1.0;
  vec3 fromEye = (position - eyeWhole) - eyeFraction + (1.0 - weight) * (fromPosition - position);
  vPlace = vec4(rotation * fromEye, dot(section.xyz, fromEye) + section.w);

  vec4 bend = mix(fromNormal, normal, weight);
  float sharp = smoothstep(0.35, 0.6, bend.w);
  vNormal = rotation * bend.xyz;
  vRounded = vec4((1.0 - sharp) * vNormal, sharp);

  if (colouring == ${COLOURINGS.model}.0) vColour = mix(fromColour.rgb, colour.rgb, weight);
  else vColour = colouring == ${COLOURINGS.level}.0 ? levelColour(255.0 * colour.a) : STONE;
#ifdef FIELD
  emitField(-1.0);
#endif
  // Some drivers drop a triangle that has a corner exactly abreast of the eye.
  if (abs(vPlace.z) < 1e-6 * length(vPlace.xy)) vPlace.z = 2e-4 * length(vPlace.xy);
  gl_Position = projection * vec4(vPlace.xyz, 1.0);
}`;
