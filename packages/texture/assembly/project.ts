// Paints triangles from the sheets onto a canvas, as seen along an axis, on the grid of one level's texels.
import { Doubles, Ints } from '../../geometry/index.js';
import { addScaled, CELL_SPAN, nextAxis, packColour, scaled, unpackColour } from './brick.js';
import { found, NOT_LOADED, PAINTED, sampleAt, setNormal } from './sample.js';

/** In a pixel's top byte. */
const IS_PAINTED: u32 = 0xff000000;
const CELLS_PER_TEXEL = 1.0 / f64(CELL_SPAN);

// The mesh: for each vertex its place in texels and its colour, and for each triangle its corners and 4 doubles that
// start with its unit normal.
let points = changetype<Doubles>(0);
let colours = changetype<Ints>(0);
let corners = changetype<Ints>(0);
let facets = changetype<Doubles>(0);
let level = 0;

let axis = 0;
/** The pixel of the texel u, v is at `origin + 4 × (u + width × v)`, modulo 2³². */
let origin: usize = 0;
let width = 0;

/** For each corner, its weight as a plane over the texels: at (0, 0), and the steps along u and v. */
let weights = changetype<Doubles>(0);

export function setProjectedMesh(places: Doubles, rgb: Ints, triangles: Ints, normals: Doubles, ofLevel: i32): void {
  points = places;
  colours = rgb;
  corners = triangles;
  facets = normals;
  level = ofLevel;
  weights = new Doubles(9);
}

/** The texel `u`, `v` goes to `pixel`. Those two run along the axes after `along`. */
export function setProjection(along: i32, u: i32, v: i32, pixel: usize, canvasWidth: i32): void {
  axis = along;
  width = canvasWidth;
  origin = pixel - 4 * (u + width * v);
}

/** Paints what is not yet painted within `fringe` texels of each. Returns how many it did before it had to wait. */
export function projectTriangles(triangles: Ints, count: i32, fringe: f64): i32 {
  for (let done = 0; done < count; done++) if (!projectTriangle(triangles[done], fringe)) return done;
  return count;
}

function projectTriangle(triangle: i32, fringe: f64): bool {
  const uAxis = nextAxis(axis);
  const vAxis = nextAxis(uAxis);
  let left = Infinity;
  let right = -Infinity;
  let low = Infinity;
  let high = -Infinity;
  let doubledArea = 0.0;
  for (let corner = 0; corner < 3; corner++) {
    const own = 3 * corners[3 * triangle + corner];
    const from = 3 * corners[3 * triangle + nextAxis(corner)];
    const to = 3 * corners[3 * triangle + nextAxis(nextAxis(corner))];
    const stepU = points[from + vAxis] - points[to + vAxis];
    const stepV = points[to + uAxis] - points[from + uAxis];
    weights[3 * corner] = -stepU * points[from + uAxis] - stepV * points[from + vAxis];
    weights[3 * corner + 1] = stepU;
    weights[3 * corner + 2] = stepV;
    doubledArea =
      stepU * (points[own + uAxis] - points[from + uAxis]) + stepV * (points[own + vAxis] - points[from + vAxis]);
    left = min(left, points[own + uAxis] - fringe);
    right = max(right, points[own + uAxis] + fringe);
    low = min(low, points[own + vAxis] - fringe);
    high = max(high, points[own + vAxis] + fringe);
  }
  if (doubledArea === 0) return true;
  for (let at = 0; at < 9; at++) weights[at] /= doubledArea;
  setNormal(f32(facets[4 * triangle]), f32(facets[4 * triangle + 1]), f32(facets[4 * triangle + 2]));
  for (let v = ceil(low); v <= high; v++) {
    let first = left;
    let last = right;
    for (let at = 0; at < 9; at += 3) {
      const step = weights[at + 1];
      const start = weights[at] + weights[at + 2] * v + fringe * (abs(step) + abs(weights[at + 2]));
      if (step === 0) continue;
      const crossing = -start / step;
      if (step > 0 && crossing > first) first = crossing;
      if (step < 0 && crossing < last) last = crossing;
    }
    if (!projectRow(triangle, v, ceil(first), last)) return false;
  }
  return true;
}

function projectRow(triangle: i32, v: f64, first: f64, last: f64): bool {
  if (first > last) return true;
  const uAxis = nextAxis(axis);
  const vAxis = nextAxis(uAxis);
  const corner = 3 * corners[3 * triangle];
  const perDepth = -1 / facets[4 * triangle + axis];
  const slope = facets[4 * triangle + uAxis] * perDepth;
  const rowDepth = points[corner + axis] + (v - points[corner + vAxis]) * facets[4 * triangle + vAxis] * perDepth;
  const down = v * CELLS_PER_TEXEL;
  for (let u = first, pixel = origin + 4 * (i32(first) + width * i32(v)); u <= last; u++, pixel += 4) {
    if (load<u32>(pixel) >= IS_PAINTED) continue;
    const across = u * CELLS_PER_TEXEL;
    const depth = (rowDepth + slope * (u - points[corner + uAxis])) * CELLS_PER_TEXEL;
    const finding = sampleAt(
      axis === 0 ? depth : axis === 1 ? down : across,
      axis === 0 ? across : axis === 1 ? depth : down,
      axis === 0 ? down : axis === 1 ? across : depth,
      level,
    );
    if (finding === NOT_LOADED) return false;
    store<u32>(pixel, packColour(finding === PAINTED ? found.colour : cornersColour(triangle, u, v)) | IS_PAINTED);
  }
  return true;
}

function cornersColour(triangle: i32, u: f64, v: f64): v128 {
  let sum = f32x4.splat(0);
  let total: f32 = 0;
  for (let corner = 0, at = 0; corner < 3; corner++, at += 3) {
    const weight = f32(max(0, weights[at] + weights[at + 1] * u + weights[at + 2] * v));
    sum = addScaled(sum, unpackColour(colours[corners[3 * triangle + corner]]), weight);
    total += weight;
  }
  return scaled(sum, 1 / total);
}

function repeat(from: usize, to: usize, source: usize): void {
  for (let at = from; at < to; at += 4) store<u32>(at, load<u32>(source));
}

/** Fills the rest of a rectangle with the nearest colour in each row, so that mipmaps show no seam. */
export function spreadColours(corner: usize, columns: i32, rows: i32): void {
  const stride = 4 * width;
  const bytes = 4 * columns;
  let lastFilled: usize = 0;
  for (let row = 0, start = corner; row < rows; row++, start += stride) {
    let previous: usize = 0;
    for (let at = start; at < start + bytes; at += 4) {
      if (load<u32>(at) < IS_PAINTED) continue;
      if (at - previous > 4) {
        const middle = previous === 0 ? start : (previous + ((at + 4 - previous) >> 1)) & ~3;
        if (previous !== 0) repeat(previous + 4, middle, previous);
        repeat(middle, at, at);
      }
      previous = at;
    }
    if (previous === 0) {
      if (lastFilled !== 0) memory.copy(start, lastFilled, bytes);
      continue;
    }
    repeat(previous + 4, start + bytes, previous);
    for (let above = 1; lastFilled === 0 && above <= row; above++) memory.copy(start - above * stride, start, bytes);
    lastFilled = start;
  }
}
