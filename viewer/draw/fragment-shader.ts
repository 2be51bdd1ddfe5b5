// Shades in view space. Lights are added in linear light.
import { FIELD_FRAGMENT_CHUNK } from '../fields/field-shader.js';
import { SHEET_SHADER } from '../texturing/sheet-shader.js';

/** Each is a macro of the shader. What is not in use is compiled out, as it would slow every pixel. */
export type Feature =
  | 'TEXTURED'
  | 'FIELD'
  | 'LABELS'
  | 'STUDIO'
  | 'STUDIO_WHERE_PLAIN'
  | 'RAKING'
  | 'NORMALS'
  | 'SECTIONED'
  | 'ORTHOGRAPHIC';

export const FRAGMENT_SHADER = `
uniform float faceted, ink;
uniform float usualSide; // 1 if mostly fronts are in sight, and -1 if backs
uniform vec3 raking; // toward the light
uniform vec2 relief; // how much of the light has a direction, and how glossy the surface is
varying vec4 vPlace;
centroid varying vec3 vNormal;
centroid varying vec4 vRounded;
centroid varying vec3 vColour;

#ifdef FIELD
${FIELD_FRAGMENT_CHUNK}
#endif
#ifdef TEXTURED
uniform float pixelAngle;
centroid varying vec3 vCovered;
${SHEET_SHADER}
#endif

const vec3 KEY = vec3(-0.48, 0.62, 0.62);
const vec3 FILL = vec3(0.8, -0.1, 0.59);
const vec3 RIM = vec3(0.62, 0.45, -0.64);

vec3 unit(vec3 vector) {
  return vector * inversesqrt(max(dot(vector, vector), 1e-20));
}

// Clustering folds some triangles over, so their winding cannot tell which side shows. Within a pixel
// or two of an outline, multisampling lets the far side show through, and turning that would sparkle.
// So there the normal stays as it is given, which must be for the side that is mostly in sight.
vec3 onVisibleSide(vec3 normal, vec3 face, vec3 toEye) {
  float facing = dot(unit(normal), toEye);
  bool isBehind = facing + min(3.0 * fwidth(facing), 0.5) < 0.0 && dot(normal, face + toEye) < 0.0;
  return isBehind ? -normal : normal;
}

vec3 faceNormal(vec3 toEye) {
  vec3 face = unit(cross(unit(dFdx(vPlace.xyz)), unit(dFdy(vPlace.xyz))));
  return dot(face, toEye) < 0.0 ? -face : face;
}

vec3 surfaceNormal(vec3 face, vec3 toEye) {
  // A crease is drawn sharp only where its triangles are large: there the normal turns slowly.
  float small = smoothstep(0.12, 0.35, min(length(dFdx(vNormal)), length(dFdy(vNormal))));
  vec4 rounded = mix(vRounded, vec4(vNormal, 0.0), small);
  vec3 smoothed = onVisibleSide(usualSide * rounded.xyz, face, toEye) + (clamp(rounded.w, 0.0, 1.0) + 0.01) * face;
  return unit(mix(smoothed, face, faceted));
}

vec3 studioLight(vec3 albedo, vec3 normal, vec3 toEye) {
  float facing = max(dot(normal, toEye), 0.0);
  vec3 sky = mix(vec3(0.035, 0.03, 0.026), vec3(0.11, 0.12, 0.14), 0.5 + 0.5 * normal.y) * (0.45 + 0.55 * facing);
  float key = max((dot(normal, KEY) + 0.15) / 1.15, 0.0);
  vec3 light = sky + vec3(1.0, 0.95, 0.88) * key * key
    + vec3(0.10, 0.115, 0.14) * max(dot(normal, FILL), 0.0)
    + vec3(0.20, 0.23, 0.28) * max(dot(normal, RIM), 0.0);
  float sheen = pow(max(dot(normal, unit(KEY + toEye)), 0.0), 28.0);
  return albedo * mix(vec3(0.5 + 0.5 * facing), light, relief.x) + relief.y * sheen;
}

vec3 rakingLight(vec3 albedo, vec3 normal) {
  // Brighter as it sinks, so that a wall that faces the eye stays readable.
  float exposure = 0.8 / (0.45 + 0.55 * raking.z);
  vec3 lit = albedo * (0.022 + exposure * vec3(1.0, 0.93, 0.82) * max(dot(normal, raking), 0.0));
  return 1.0 - exp(-1.25 * lit);
}

vec3 toLinear(vec3 colour) {
  return pow(max(colour, 0.0), vec3(2.2));
}

vec3 toSrgb(vec3 light) {
  return pow(light, vec3(1.0 / 2.2));
}

void main() {
#ifdef ORTHOGRAPHIC
  vec3 toEye = vec3(0.0, 0.0, 1.0);
  float depth = 1.0; // a pixel has the same width at any depth
#else
  vec3 toEye = unit(-vPlace.xyz);
  float depth = -vPlace.z;
#endif
  vec3 face = faceNormal(toEye);
  // A line has no face, and so no derivatives to find one from.
  vec3 normal = ink > 0.0 ? faceforward(unit(vNormal), -toEye, vNormal) : surfaceNormal(face, toEye);
#ifdef FIELD
  vec3 colour = fieldColour();
#else
  vec3 colour = vColour;
#endif
  float plain = 0.0; // how much of the pixel is known to have no texture
#ifdef TEXTURED
  vec4 texel = sheetColour(vPlace.xyz, vCovered, depth * pixelAngle, face, toEye);
  if (texel.a != NOTHING && ink == 0.0) {
    plain = 1.0 - texel.a;
    colour = texel.rgb + plain * colour;
  }
#endif
#if defined(NORMALS)
  colour = 0.5 + 0.5 * normal;
#elif defined(RAKING)
  colour = toSrgb(rakingLight(toLinear(colour), normal));
#elif defined(STUDIO)
  colour = toSrgb(studioLight(toLinear(colour), normal, toEye));
#elif defined(STUDIO_WHERE_PLAIN)
  if (plain > 0.0) colour = mix(colour, toSrgb(studioLight(toLinear(colour), normal, toEye)), plain);
#endif
  colour *= 1.0 - ink;
#ifdef SECTIONED
  float pixels = -vPlace.w / max(fwidth(vPlace.w), 1e-9);
  if (vPlace.w > 0.0) discard;
  vec3 inside = mix(vec3(0.42, 0.44, 0.5), vec3(1.0), smoothstep(-0.3, -0.1, dot(unit(vNormal), toEye)));
  colour = toSrgb(mix(vec3(1.0, 0.55, 0.16), inside * toLinear(colour), smoothstep(1.5, 2.5, pixels)));
#endif
  fragmentColour = vec4(colour, 1.0);
}`;
