import { svg } from '../ui/dom.js';
import { STROKES, type Marks } from './marks.js';

/** A dark edge this wide keeps lines and text readable on anything. */
const HALO = { colour: '#17181b', line: 2.5, text: 5 };
const NAMES = Object.keys(STROKES) as (keyof typeof STROKES)[];

/** Shows marks on screen. */
export class Overlay {
  private readonly root = svg('svg', { class: 'overlay', 'aria-hidden': 'true' });
  private shown = '';

  constructor(parent: HTMLElement) {
    parent.append(this.root);
  }

  draw(marks: Marks): void {
    if (this.shown === (this.shown = JSON.stringify(marks))) return;
    const paths = NAMES.filter((name) => marks.paths[name]).flatMap((name) => [
      svg('path', { d: marks.paths[name], stroke: HALO.colour, 'stroke-width': String(STROKES[name] + HALO.line) }),
      svg('path', { d: marks.paths[name], class: name, 'stroke-width': String(STROKES[name]) }),
    ]);
    const halo = { stroke: HALO.colour, 'stroke-width': String(HALO.text) };
    const labels = marks.labels.map(({ x, y, text, size }) =>
      svg('text', { x: String(x), y: String(y), 'font-size': String(size), ...halo }, text),
    );
    this.root.replaceChildren(...paths, ...labels);
  }

  /** Paints marks into a picture as they look on screen, with `scale` of its pixels to a CSS pixel. */
  paint(context: CanvasRenderingContext2D, marks: Marks, scale: number): void {
    const { stroke: accent, fontFamily } = getComputedStyle(this.root);
    context.scale(scale, scale);
    Object.assign(context, { lineCap: 'round', lineJoin: 'round', textAlign: 'center', fillStyle: 'white' });
    for (const name of NAMES) {
      // A canvas drops a line of no length, where SVG draws a dot.
      const path = new Path2D(name === 'ends' ? marks.paths.ends.replace(/L[^M]*/g, 'h0.01') : marks.paths[name]);
      Object.assign(context, { strokeStyle: HALO.colour, lineWidth: STROKES[name] + HALO.line }).stroke(path);
      Object.assign(context, { strokeStyle: name === 'gauge' ? 'white' : accent, lineWidth: STROKES[name] }).stroke(
        path,
      );
    }
    for (const { x, y, text, size } of marks.labels) {
      Object.assign(context, { font: `600 ${size}px ${fontFamily}`, strokeStyle: HALO.colour, lineWidth: HALO.text });
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
    }
  }

  remove(): void {
    this.root.remove();
  }
}
