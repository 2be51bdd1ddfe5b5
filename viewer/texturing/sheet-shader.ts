// The fragment shader's search for a texel, by position. GLSL ES 3.00; `gpu-layout.ts` describes the tables.
import { BRICK_CELLS, CELL_TEXELS, MAX_SHEET_SIDES, PATCH_TEXELS, SHEET_COLUMNS } from '../../packages/sheets/index.js';
import * as layout from './gpu-layout.js';
import { BACK_FACING, BLEND, LEAST_FACING, MOST_STRETCH, REACH, SHARPNESS } from './rules.js';

const float = (value: number): string => value.toFixed(4);
const words = (values: readonly number[]): string => `uvec4(${values.map((value) => `${value}u`).join()})`;

export const SHEET_SHADER = `
precision highp int;
uniform mediump sampler2DArray sheetPictures;
uniform highp usampler2DArray sheetCells;
uniform highp usampler2D sheetBricks;
uniform int brickEntries, residentLevels, finestLevel;
// Places are in cells of the finest level. A float cannot hold one whole, so they count from a cell near the eye.
uniform ivec3 anchorCell;
uniform vec3 eyeFromAnchor;
uniform mat3 toCells;

const float LEAST_FACING = ${float(LEAST_FACING)};
const float BRICK = ${float(BRICK_CELLS)};

// One pixel's piece of the surface.
struct Spot {
  vec3 place, normal;
  vec3 across, down; // to the next pixels
};

// The alpha of a texel says what was found.
const float NOTHING = -1.0, PLAIN = 0.0, PAINTED = 1.0;

uint weighted(uvec4 key, uvec4 factors) {
  key *= factors;
  return key.x + key.y + key.z + key.w;
}

// The brick's sides along each axis: those that look the way of the normal, and the others.
bool findBrick(ivec3 brick, int level, vec3 normal, out uvec3 front, out uvec3 back) {
  uvec4 key = uvec4(brick, level);
  uint tag = weighted(key, ${words(layout.TAG_FACTORS)}) | 0x80000000u;
  uint mixed = weighted(key, ${words(layout.PLACE_FACTORS)});
  int entry = int(((mixed ^ (mixed >> 15)) * ${layout.PLACE_FACTORS[0]}u) >> 12);
  ivec2 at;
  uvec4 first;
  do {
    int texel = 2 * (entry++ & (brickEntries - 1));
    at = ivec2(texel & ${layout.BRICK_TABLE_WIDTH - 1}, texel >> ${Math.log2(layout.BRICK_TABLE_WIDTH)});
    first = texelFetch(sheetBricks, at, 0);
  } while (first.x != tag && first.x != 0u);
  uvec3 second = texelFetch(sheetBricks, at + ivec2(1, 0), 0).yzw;
  uvec3 negative = uvec3(lessThan(normal, vec3(0.0)));
  front = negative * second + (1u - negative) * first.yzw;
  back = first.yzw + second - front;
  return first.x == tag;
}

// To u, v and depth.
vec3 alongAxis(vec3 vector, int axis) {
  return axis == 0 ? vector.yzx : axis == 1 ? vector.zxy : vector;
}

// The slot's corner, in slots, and its layer.
ivec3 slotOf(int side) {
  int slot = side >> ${Math.log2(MAX_SHEET_SIDES)};
  const int BITS = ${Math.log2(layout.LAYER_SLOTS)};
  return ivec3(ivec2(slot, slot >> BITS) & ${layout.LAYER_SLOTS - 1}, slot >> (2 * BITS));
}

int cellEntry(int side, vec3 inBrick) {
  ivec3 cell = ivec3(clamp(inBrick, 0.0, BRICK - 0.5)), slot = slotOf(side);
  int at = (side & ${MAX_SHEET_SIDES - 1}) * ${layout.SIDE_CELLS} + cell.x + ${BRICK_CELLS} * (cell.y + ${BRICK_CELLS} * cell.z);
  ivec2 inSlot = ivec2(at & ${layout.CELL_TABLE_SIDE - 1}, at >> ${Math.log2(layout.CELL_TABLE_SIDE)});
  return int(texelFetch(sheetCells, ivec3(${layout.CELL_TABLE_SIDE} * slot.xy + inSlot, slot.z), 0).x);
}

// A tap may fall in the next column. Where that has no texels, it stays at the edge of the middle's patch.
vec3 tap(int side, int entry, vec3 middle, vec2 offset) {
  vec2 place = middle.xy + offset;
  vec2 column = floor(clamp(middle.xy, 0.0, BRICK - 0.5)), ownColumn = floor(clamp(place, 0.0, BRICK - 0.5));
  if (ownColumn != column) {
    int other = cellEntry(side, vec3(place, middle.z));
    if (other != 0 && other < ${3 << layout.DISTANCE_SHIFT} && (other & ${layout.PLAIN_CELL}) == 0) {
      entry = other;
      column = ownColumn;
    }
  }
  ivec3 slot = slotOf(side);
  ivec2 inSheet = ivec2(entry, entry >> ${Math.log2(SHEET_COLUMNS)}) & ${SHEET_COLUMNS - 1};
  vec2 texel = vec2(${layout.PICTURE_SIDE} * slot.xy + ${PATCH_TEXELS} * inSheet) + 0.5
    + ${float(CELL_TEXELS)} * clamp(place - column, 0.0, 1.0);
  return textureLod(sheetPictures, vec3(texel / ${float(layout.LAYER_SLOTS * layout.PICTURE_SIDE)}, slot.z), 0.0).rgb;
}

// The spot's place is within the brick, and its lengths are in that level's cells.
vec4 brickTexel(ivec3 brick, int level, Spot spot) {
  uvec3 front, back;
  if (!findBrick(brick, level, spot.normal, front, back)) return vec4(NOTHING);
  float bestScore = LEAST_FACING;
  int bestAxis = 0, bestSide = 0, bestEntry = 0;
  for (int candidate = 0; candidate < 6; candidate++) {
    int axis = candidate < 3 ? candidate : candidate - 3;
    int side = int(candidate < 3 ? front[axis] : back[axis]) - ${layout.FIRST_SIDE};
    float score = abs(spot.normal[axis]) * (candidate < 3 ? 1.0 : ${float(BACK_FACING)});
    if (side == ${layout.NO_SIDE - layout.FIRST_SIDE} || score <= bestScore) continue;
    int entry = side < 0 ? 0 : cellEntry(side, alongAxis(spot.place, axis));
    if (side >= 0 && entry == 0) continue;
    // A side that is on its way may not cover this cell, but a coarser level is better than a far worse side.
    if (side < 0) score -= 0.4;
    // A patch shows real surface only a little past its own cells, so one from further along the column counts less.
    int remoteness = (entry >> ${layout.DISTANCE_SHIFT}) - 1;
    if (remoteness > 0) score *= 0.37 - 0.02 * float(remoteness);
    if (score <= bestScore) continue;
    bestScore = score;
    bestAxis = axis;
    bestSide = side;
    bestEntry = entry;
  }
  if (bestEntry == 0) return vec4(NOTHING);
  if ((bestEntry & ${layout.PLAIN_CELL}) != 0) return vec4(PLAIN);
  vec3 middle = alongAxis(spot.place, bestAxis);
  vec2 across = alongAxis(spot.across, bestAxis).xy, down = alongAxis(spot.down, bestAxis).xy;
  // A rotated grid: whichever way the pixel is stretched, the four are evenly spaced.
  vec2 a = 0.125 * across + 0.375 * down, b = 0.375 * across - 0.125 * down;
  vec3 sum = tap(bestSide, bestEntry, middle, a) + tap(bestSide, bestEntry, middle, -a)
    + tap(bestSide, bestEntry, middle, b) + tap(bestSide, bestEntry, middle, -b);
  return vec4(0.25 * sum, PAINTED);
}

// With \`next\`, from the brick beyond the nearer face along the normal: a floor may lie just on that face.
vec4 levelTexel(int level, Spot spot, bool next) {
  int shift = finestLevel - level + ${Math.log2(BRICK_CELLS)};
  float scale = BRICK / float(1 << shift);
  vec3 place = (vec3(anchorCell & ((1 << shift) - 1)) + spot.place) * scale;
  ivec3 base = anchorCell >> shift;
  ivec3 brick = clamp(base + ivec3(floor(place / BRICK)), 0, ((1 << level) - 1) >> ${Math.log2(BRICK_CELLS)});
  place -= BRICK * vec3(brick - base);
  if (next) {
    vec3 size = abs(spot.normal), axis = step(max(size.yzx, size.zxy), size);
    vec3 move = axis * (step(BRICK - ${float(REACH)}, place) - step(place, vec3(${float(REACH)})));
    if (move == vec3(0.0)) return vec4(NOTHING);
    brick += ivec3(move);
    place -= BRICK * move;
  }
  return brickTexel(brick, level, Spot(place, spot.normal, scale * spot.across, scale * spot.down));
}

// sRGB, with how much of the vertex colour it covers as premultiplied alpha; or NOTHING.
// From the eye, \`place\` is at the pixel's centre and \`covered\` at the centroid of the triangle's part of it.
// \`pixel\` is a pixel's width there. \`toCells\` turns and scales them all.
vec4 sheetColour(vec3 place, vec3 covered, float pixel, vec3 face, vec3 toEye) {
  // A triangle that has only part of the pixel averages only that part. The pixel's centre may be far outside it.
  float width = distance(place, covered) > 0.02 * pixel ? 0.5 : 1.0;
  float cellsPerUnit = length(toCells[0]);
  Spot spot = Spot(
    eyeFromAnchor + toCells * covered,
    toCells * face / cellsPerUnit,
    width * toCells * dFdx(place),
    width * toCells * dFdy(place));
  float stretch = max(1.0, 1.0 / (${float(MOST_STRETCH)} * max(dot(face, toEye), 1e-3)));
  float footprint = pixel * cellsPerUnit * stretch;
  float exact = float(finestLevel) + ${float(SHARPNESS)} - log2(${float(CELL_TEXELS)} * footprint);
  int wanted = clamp(int(exact), 0, finestLevel);
  float share = wanted == 0 ? 1.0 : clamp((exact - float(wanted)) / ${float(BLEND)}, 0.0, 1.0);

  // Tries the wanted level, the next finer, which a visitor who backs away has, and then all the coarser.
  vec4 colour = vec4(NOTHING);
  for (int attempt = 0; attempt < 2 * wanted + 4; attempt++) {
    int turn = attempt >> 1;
    int level = turn < 2 ? wanted + turn : wanted + 1 - turn;
    bool isBlending = colour.a != NOTHING;
    if (isBlending && turn > 2) break;
    if ((residentLevels >> level & 1) == 0) continue;
    vec4 texel = levelTexel(level, spot, (attempt & 1) == 1);
    if (texel.a == NOTHING) continue;
    colour = isBlending ? mix(texel, colour, share) : texel;
    if (turn > 1 || share == 1.0) break;
    attempt = 3;
  }
  return colour;
}`;
