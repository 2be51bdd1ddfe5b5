import { sheet, writePly } from './shapes.js';

/** Writes hills with enough triangles (300,000) for a build to have several parts and tiles, and returns the path. */
export function writeTerrain(path, height = 0.05) {
  return writePly(
    path,
    sheet(400, 375, (u, v) => [u, v, height * Math.sin(17 * u + 3 * v) * Math.cos(13 * v)]),
  );
}
