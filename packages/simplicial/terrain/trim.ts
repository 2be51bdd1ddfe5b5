import type { VertexLinks } from '../mesh/vertex-links.js';
import { GAP } from '../store/nibble-code.js';

/** Deletes unwanted triangles from the border inward, in waves. The edge from `a` to `b` is on the border. */
export function trimBorder(links: VertexLinks, isUnwanted: (a: number, b: number, c: number) => boolean): void {
  let wave: number[] = [];
  links.forEachBorderEdge((a, b) => wave.push(a, b));
  while (wave.length > 0) {
    const exposed: number[] = [];
    for (let at = 0; at < wave.length; at += 2) {
      const a = wave[at],
        b = wave[at + 1],
        c = links.apex(a, b);
      if (c === GAP || !isUnwanted(a, b, c)) continue;
      links.delete(a, b, c);
      exposed.push(c, b, a, c);
    }
    wave = exposed;
  }
}
