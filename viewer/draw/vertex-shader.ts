// Morphs each vertex and takes it to view space. Lengths are in lattice units.
import { FIELD_VERTEX_CHUNK } from '../fields/field-shader.js';

/** How many of the latest updates can be morphing at once. */
export const MORPH_EPOCHS = 32;
export const MORPH_MILLISECONDS = 280;

/** In the order of their locations. */
export const ATTRIBUTES = ['position', 'normals', 'slide', 'traits', 'paint', 'fromPaint'] as const;

/** Where `vColour` comes from. */
export const COLOURINGS = { plain: 0, model: 1, level: 2 } as const;

export const VERTEX_SHADER = `
// As COMPACT_LAYOUT has them, none of them normalised.
attribute vec4 position, normals, slide, traits, paint, fromPaint;
// Apart, so that subtracting the eye from whole-numbered positions is exact, however near it is.
uniform vec3 eyeWhole, eyeFraction;
uniform mat3 rotation;
uniform mat4 projection;
uniform float batchAge, colouring;
uniform float morph[${MORPH_EPOCHS}];
uniform vec4 section;
varying vec4 vPlace; // and the height above the section plane
// Multisampling would extrapolate these past a small triangle, and so speckle outlines.
centroid varying vec3 vNormal;
centroid varying vec4 vRounded; // the normal less its sharp part, and that part's weight
centroid varying vec3 vColour; // sRGB

#ifdef TEXTURED
centroid varying vec3 vCovered;
#endif
#ifdef FIELD
${FIELD_VERTEX_CHUNK}
#endif

const vec3 STONE = vec3(0.828, 0.793, 0.736);

vec3 levelColour(float level) {
  return pow(0.38 + 0.3 * cos(0.85 * level + vec3(0.0, 2.1, 4.2)), vec3(1.0 / 2.2));
}

// From the octahedral code of the file.
vec3 unfolded(vec2 code) {
  vec2 across = code - 127.0;
  float height = 127.0 - abs(across.x) - abs(across.y);
  return normalize(vec3(across + (2.0 * step(0.0, across) - 1.0) * min(height, 0.0), height));
}

void main() {
  float age = batchAge + traits.w;
  float weight = age < ${MORPH_EPOCHS}.0 ? morph[int(min(age, ${MORPH_EPOCHS - 1}.0))] : 1.0;
  vec3 high = floor(position.w * vec3(1.0, 1.0 / 32.0, 1.0 / 1024.0));
  vec3 point = position.xyz + 65536.0 * (high - 32.0 * vec3(high.yz, 0.0));
  vec3 fromEye = (point - eyeWhole) - eyeFraction + (1.0 - weight) * exp2(slide.w) * slide.xyz;
  vPlace = vec4(rotation * fromEye, dot(section.xyz, fromEye) + section.w);

  vec4 bend = vec4(unfolded(normals.xy), traits.x / 127.0);
  if (weight < 1.0) bend = mix(vec4(unfolded(normals.zw), traits.y / 127.0), bend, weight);
  float sharp = smoothstep(0.35, 0.6, bend.w);
  vNormal = rotation * bend.xyz;
  vRounded = vec4((1.0 - sharp) * vNormal, sharp);

  if (colouring == ${COLOURINGS.model}.0) vColour = mix(fromPaint.rgb, paint.rgb, weight) / 255.0;
  else vColour = colouring == ${COLOURINGS.level}.0 ? levelColour(traits.z) : STONE;
#ifdef FIELD
  const vec3 PLACES = vec3(1.0, 256.0, 65536.0);
  float steps = dot(paint.rgb, PLACES) - 1.0, fromSteps = dot(fromPaint.rgb, PLACES) - 1.0;
#ifndef LABELS
  if (min(steps, fromSteps) >= 0.0) steps = mix(fromSteps, steps, weight);
#endif
  emitField(steps);
#endif
  // Some drivers drop a triangle that has a corner exactly abreast of the eye.
  if (abs(vPlace.z) < 1e-6 * length(vPlace.xy)) vPlace.z = 2e-4 * length(vPlace.xy);
#ifdef TEXTURED
  vCovered = vPlace.xyz;
#endif
  gl_Position = projection * vec4(vPlace.xyz, 1.0);
}`;
