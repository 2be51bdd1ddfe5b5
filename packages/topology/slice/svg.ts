import type { ByteSink } from '../../mesh-io/index.js';
import { AXES, type LayerWriter, type Sheet, type SliceFormat } from './layer-writer.js';

/** Points are rounded to this many digits of the drawing's size. */
const DIGITS = 7;
const MOST_DECIMALS = 20;
/** Renderers work in floats, so a drawing that is more than this many sizes from the origin is moved to it. */
const FURTHEST = 100;
/** As shares of the drawing's size. */
const LINE_WIDTH = 1 / 1000;
const NARROWEST = 1 / 100;

interface Frame {
  /** What is subtracted from every point. */
  origin: number[];
  size: number;
  decimals: number;
}

function frameOf({ min, max }: Sheet): Frame {
  const size = Math.max(max[0] - min[0], max[1] - min[1]) || 1;
  const far = Math.max(...[...min, ...max].map(Math.abs)) > FURTHEST * size;
  return {
    origin: far ? min : [0, 0],
    size,
    decimals: Math.max(0, Math.min(MOST_DECIMALS, DIGITS - Math.floor(Math.log10(size)) - 1)),
  };
}

const short = (value: number): number => Number(value.toPrecision(10));

function head(sheet: Sheet): string {
  const { min, max, axis, layers, millimetresPerUnit } = sheet;
  const { origin, size } = frameOf(sheet);
  const [width, height] = [0, 1].map((side) => max[side] - min[side] || NARROWEST * size);
  const [left, top] = [0, 1].map(
    (side) => (min[side] - origin[side] + max[side] - origin[side] + (side ? height : -width)) / 2,
  );
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<svg xmlns="http://www.w3.org/2000/svg" width="${short(width * millimetresPerUnit)}mm" height="${short(height * millimetresPerUnit)}mm"` +
      ` viewBox="${[left, -top, width, height].map(short).join(' ')}" data-axis="${AXES[axis]}" data-origin="${origin.join(' ')}">`,
    // Filled layers would hide one another.
    `<g transform="scale(1 -1)" fill="${layers === 1 ? '#ccc' : 'none'}" stroke="#000" stroke-width="${short(LINE_WIDTH * size)}" stroke-linejoin="round">\n`,
  ].join('\n');
}

/** A layer's closed contours share one path, so that the inner ones cut holes in its fill. */
class SvgWriter implements LayerWriter {
  private readonly frame: Frame;
  private readonly scale: number;
  private path?: 'closed' | 'open';
  private points = 0;

  constructor(
    private readonly sink: ByteSink,
    sheet: Sheet,
  ) {
    this.frame = frameOf(sheet);
    this.scale = Number(`1e${this.frame.decimals}`);
  }

  startLayer(plane: number, height: number): void {
    this.sink.text(`<g id="layer-${plane}" data-at="${height}">\n`);
  }

  startContour(area: number | undefined): void {
    const path = area === undefined ? 'open' : 'closed';
    if (path === this.path) {
      this.sink.text('\n');
    } else {
      this.endPath();
      this.sink.text(path === 'open' ? '<path class="open" fill="none" stroke="#e00" d="' : '<path class="closed" d="');
    }
    this.path = path;
    this.points = 0;
  }

  point(points: Float64Array, at: number): void {
    const {
      sink,
      frame: { origin, decimals },
      scale,
    } = this;
    sink.text(this.points === 0 ? 'M' : this.points === 1 ? ' L' : ' ');
    this.points++;
    for (let side = 0; side < 2; side++) {
      const scaled = Math.round((points[at + side] - origin[side]) * scale);
      const whole = Math.floor(Math.abs(scaled) / scale);
      if (side > 0) sink.text(',');
      if (scaled < 0) sink.text('-');
      if (whole < 2 ** 32) sink.digits(whole);
      else sink.text(String(whole));
      if (Math.abs(scaled) === whole * scale) continue;
      sink.text('.');
      sink.digits(Math.abs(scaled) - whole * scale, decimals);
    }
    sink.endRecord();
  }

  endContour(): void {
    if (this.path === 'closed') this.sink.text(' Z');
  }

  endLayer(): void {
    this.endPath();
    this.sink.text('</g>\n');
    this.sink.endRecord();
  }

  private endPath(): void {
    if (this.path) this.sink.text('"/>\n');
    this.path = undefined;
  }
}

export const SVG_FORMAT: SliceFormat = {
  head,
  writer: (sink, sheet) => new SvgWriter(sink, sheet),
  tail: '</g>\n</svg>\n',
};
