import type { ByteSink } from '../../mesh-io/index.js';
import { AXES, type LayerWriter, type SliceFormat } from './layer-writer.js';

const VERSION = 1;

class JsonWriter implements LayerWriter {
  private contours = 0;
  private points = 0;

  constructor(private readonly sink: ByteSink) {}

  startLayer(plane: number, height: number): void {
    this.sink.text(`${plane > 0 ? ',' : ''}\n{"at":${height},"contours":[`);
    this.contours = 0;
  }

  startContour(area: number | undefined): void {
    this.sink.text(
      `${this.contours++ > 0 ? ',' : ''}\n {"closed":${area === undefined ? 'false' : `true,"area":${jsonNumber(area)}`},"points":[`,
    );
    this.points = 0;
  }

  point(points: Float64Array, at: number): void {
    const { sink } = this;
    sink.text(this.points++ > 0 ? ',[' : '[');
    sink.text(jsonNumber(points[at]));
    sink.text(',');
    sink.text(jsonNumber(points[at + 1]));
    sink.text(']');
    sink.endRecord();
  }

  endContour(): void {
    this.sink.text(']}');
  }

  endLayer(area: number): void {
    this.sink.text(`],"area":${jsonNumber(area)}}`);
    this.sink.endRecord();
  }
}

const jsonNumber = (value: number): string => (Number.isFinite(value) ? String(value) : 'null');

export const JSON_FORMAT: SliceFormat = {
  head: ({ axis }) =>
    `{"format":"octolod-slices","version":${VERSION},"axis":"${AXES[axis]}","axes":["${AXES[(axis + 1) % 3]}","${AXES[(axis + 2) % 3]}"],"layers":[`,
  writer: (sink) => new JsonWriter(sink),
  tail: '\n]}\n',
};
