// Lengths are in lattice units. The fragment shader works in view space, and in linear light.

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

export const COLOURINGS = { plain: 0, model: 1, level: 2 } as const;

export const VERTEX_SHADER = `
precision highp float;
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
varying vec3 vAlbedo;

const vec3 STONE = vec3(0.66, 0.60, 0.51);

vec3 levelColour(float level) {
  return 0.38 + 0.3 * cos(0.85 * level + vec3(0.0, 2.1, 4.2));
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

  if (colouring == ${COLOURINGS.model}.0) vAlbedo = pow(mix(fromColour.rgb, colour.rgb, weight), vec3(2.2));
  else vAlbedo = colouring == ${COLOURINGS.level}.0 ? levelColour(255.0 * colour.a) : STONE;
  // Some drivers drop a triangle that has a corner exactly abreast of the eye.
  if (abs(vPlace.z) < 1e-6 * length(vPlace.xy)) vPlace.z = 2e-4 * length(vPlace.xy);
  gl_Position = projection * vec4(vPlace.xyz, 1.0);
}`;

/** A shader that can discard is slower on every pixel, so only a section gets one. */
export const fragmentShader = (sectioned: boolean): string => `
#extension GL_OES_standard_derivatives : enable
${sectioned ? '#define SECTIONED' : ''}
precision highp float;
uniform float faceted, ink;
uniform vec4 raking; // toward the light, and whether it is on
uniform vec2 relief; // how much of the light has a direction, and how glossy the surface is
varying vec4 vPlace;
varying vec3 vNormal;
varying vec4 vRounded;
varying vec3 vAlbedo;

const vec3 KEY = vec3(-0.48, 0.62, 0.62);
const vec3 FILL = vec3(0.8, -0.1, 0.59);
const vec3 RIM = vec3(0.62, 0.45, -0.64);

vec3 unit(vec3 vector) {
  return vector * inversesqrt(max(dot(vector, vector), 1e-20));
}

// Clustering folds some triangles over, so their winding cannot tell which side shows. Within a pixel
// or two of an outline, multisampling lets the far side show through, and turning that would sparkle.
vec3 onVisibleSide(vec3 normal, vec3 face, vec3 toEye) {
  float facing = dot(unit(normal), toEye);
  bool isBehind = facing + min(3.0 * fwidth(facing), 0.5) < 0.0 && dot(normal, face + toEye) < 0.0;
  return isBehind ? -normal : normal;
}

vec3 surfaceNormal(vec3 toEye) {
  vec3 face = unit(cross(unit(dFdx(vPlace.xyz)), unit(dFdy(vPlace.xyz))));
  if (dot(face, toEye) < 0.0) face = -face;
  // A crease is drawn sharp only where its triangles are large: there the normal turns slowly.
  float small = smoothstep(0.12, 0.35, min(length(dFdx(vNormal)), length(dFdy(vNormal))));
  vec4 rounded = mix(vRounded, vec4(vNormal, 0.0), small);
  vec3 smoothed = onVisibleSide(rounded.xyz, face, toEye) + (clamp(rounded.w, 0.0, 1.0) + 0.01) * face;
  return unit(mix(smoothed, face, faceted));
}

vec3 studioLight(vec3 normal, vec3 toEye) {
  float facing = max(dot(normal, toEye), 0.0);
  vec3 sky = mix(vec3(0.035, 0.03, 0.026), vec3(0.11, 0.12, 0.14), 0.5 + 0.5 * normal.y) * (0.45 + 0.55 * facing);
  float key = max((dot(normal, KEY) + 0.15) / 1.15, 0.0);
  vec3 light = sky + vec3(1.0, 0.95, 0.88) * key * key
    + vec3(0.10, 0.115, 0.14) * max(dot(normal, FILL), 0.0)
    + vec3(0.20, 0.23, 0.28) * max(dot(normal, RIM), 0.0);
  float sheen = pow(max(dot(normal, unit(KEY + toEye)), 0.0), 28.0);
  return vAlbedo * mix(vec3(0.5 + 0.5 * facing), light, relief.x) + relief.y * sheen;
}

vec3 rakingLight(vec3 normal) {
  // Brighter as it sinks, so that a wall that faces the eye stays readable.
  float exposure = 0.8 / (0.45 + 0.55 * raking.z);
  vec3 lit = vAlbedo * (0.022 + exposure * vec3(1.0, 0.93, 0.82) * max(dot(normal, raking.xyz), 0.0));
  return 1.0 - exp(-1.25 * lit);
}

void main() {
  vec3 toEye = unit(-vPlace.xyz);
  // A line has no face, and so no derivatives to find one from.
  vec3 normal = ink > 0.0 ? faceforward(unit(vNormal), -toEye, vNormal) : surfaceNormal(toEye);
  vec3 lit = (raking.w > 0.0 ? rakingLight(normal) : studioLight(normal, toEye)) * (1.0 - ink);
#ifdef SECTIONED
  float pixels = -vPlace.w / max(fwidth(vPlace.w), 1e-9);
  if (vPlace.w > 0.0) discard;
  lit *= mix(vec3(0.42, 0.44, 0.5), vec3(1.0), smoothstep(-0.3, -0.1, dot(unit(vNormal), toEye)));
  lit = mix(vec3(1.0, 0.55, 0.16), lit, smoothstep(1.5, 2.5, pixels));
#endif
  gl_FragColor = vec4(pow(lit, vec3(1.0 / 2.2)), 1.0);
}`;
