import type { Vector } from '../../packages/geometry/index.js';
import type { Lens } from '../camera/lens.js';
import { between } from '../camera/vectors.js';
import type { Measurement } from '../ruler.js';
import { setText, svg } from './dom.js';
import { formatLength } from './format.js';

export interface Marks {
  measurement: Measurement;
  /** A field's value at a point. */
  pin?: { point: Vector; text: string };
  /** The view that a frozen cut was refined for. */
  frozenLens?: Lens;
}

type Segment = [Vector, Vector];

/** Lines are cut this far in front of the eye, as a share of the distance to the target. */
const NEAREST = 0.01;
const LABEL_RISE = 14;

/** Lines and labels over the model, never hidden by it. */
export class Overlay {
  private readonly frustum = svg('path', { class: 'frustum' });
  private readonly line = svg('path', { class: 'line' });
  private readonly ends = svg('path', { class: 'ends' });
  private readonly label = svg('text');
  private readonly pinLabel = svg('text');
  private readonly root = svg(
    'svg',
    { class: 'overlay', 'aria-hidden': 'true' },
    this.frustum,
    svg('g', {}, this.line, this.ends),
    this.label,
    this.pinLabel,
  );
  private isBlank = true;

  constructor(
    parent: HTMLElement,
    private readonly model: { step: number },
  ) {
    parent.append(this.root);
  }

  draw(lens: Lens, { measurement: { points, distance }, pin, frozenLens }: Marks): void {
    const wasBlank = this.isBlank;
    this.isBlank = points.length === 0 && !pin && !frozenLens;
    if (wasBlank && this.isBlank) return;
    this.frustum.setAttribute('d', pathOf(frozenLens ? frustumEdges(frozenLens) : [], lens));
    this.ends.setAttribute(
      'd',
      pathOf(
        [...points, ...(pin ? [pin.point] : [])].map((point) => [point, point]),
        lens,
      ),
    );
    this.line.setAttribute('d', pathOf(points.length === 2 ? [points as Segment] : [], lens));
    const middle = points.length === 2 ? between(points[0], points[1], 0.5) : undefined;
    placeLabel(this.label, lens, middle && { point: middle, text: formatLength(distance ?? 0, this.model) });
    placeLabel(this.pinLabel, lens, pin);
  }

  remove(): void {
    this.root.remove();
  }
}

function placeLabel(label: SVGTextElement, lens: Lens, pin: Marks['pin']): void {
  if (!pin || lens.depthOf(pin.point) <= 0) return setText(label, '');
  const { x, y } = lens.spotOf(pin.point);
  label.setAttribute('transform', `translate(${x} ${y - LABEL_RISE})`);
  setText(label, pin.text);
}

function frustumEdges(lens: Lens): Segment[] {
  const { width, height } = lens.size;
  const corners = [
    [0, 0],
    [width, 0],
    [width, height],
    [0, height],
  ].map(([x, y]) => lens.pointAt({ x, y }, lens.pose.distance));
  return corners.flatMap((corner, index): Segment[] => [
    [lens.eye, corner],
    [corner, corners[(index + 1) % 4]],
  ]);
}

function pathOf(segments: Segment[], lens: Lens): string {
  const nearest = NEAREST * lens.pose.distance;
  return segments
    .map(([a, b]) => {
      const [depthA, depthB] = [lens.depthOf(a), lens.depthOf(b)];
      if (depthA < nearest && depthB < nearest) return '';
      const crossing = (): Vector => between(a, b, (nearest - depthA) / (depthB - depthA));
      const [from, to] = [
        lens.spotOf(depthA < nearest ? crossing() : a),
        lens.spotOf(depthB < nearest ? crossing() : b),
      ];
      return `M${from.x} ${from.y}L${to.x} ${to.y}`;
    })
    .join('');
}
