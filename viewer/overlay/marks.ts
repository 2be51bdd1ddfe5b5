// Lines and labels over the model, never hidden by it. They are worked out once, for the screen and for saved pictures.
import { between, dot, scaled } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import type { Lens } from '../camera/lens.js';
import type { Measurement } from '../measuring/measurement.js';
import type { Units } from '../measuring/units.js';

export interface Subjects {
  measurements: readonly Measurement[];
  units: Units;
  /** A field's value at a point. */
  pin?: { point: Vector; text: string };
  /** The view that a frozen cut was refined for. */
  frozenLens?: Lens;
  /** The north arrow's letter, for a model that is georeferenced. */
  north?: string;
  /** How far above the bottom to put the scale bar and the north arrow. */
  lift: number;
}

export const STROKES = { frustum: 1, line: 2, ends: 9, gauge: 2 } as const;

/** In CSS pixels. */
export interface Marks {
  /** SVG path data, by the name of its stroke. */
  paths: Record<keyof typeof STROKES, string>;
  labels: { x: number; y: number; text: string; size: number }[];
}

type Segment = [Vector, Vector];

/** Lines are cut this far in front of the eye, as a share of the distance to the target. */
const NEAREST = 0.01;
const LABEL = { rise: 14, size: 15, smallSize: 12 };
const GAUGES = { left: 22, longestBar: 130, arrow: 13 };

function frustumEdges(lens: Lens): Segment[] {
  const { width, height } = lens.size;
  const spots = [0, 1, 3, 2].map((corner) => ({ x: corner & 1 ? width : 0, y: corner & 2 ? height : 0 }));
  const corners = spots.map((spot) => lens.pointAt(spot, lens.pose.distance));
  return corners.flatMap((corner, index): Segment[] => [
    [lens.pointAt(spots[index], 0), corner],
    [corner, corners[(index + 1) % 4]],
  ]);
}

function pathOf(segments: Segment[], lens: Lens): string {
  const nearest = lens.orthographic ? -Infinity : NEAREST * lens.pose.distance;
  return segments
    .map(([a, b]) => {
      const [depthA, depthB] = [lens.depthOf(a), lens.depthOf(b)];
      if (depthA < nearest && depthB < nearest) return '';
      const crossing = (): Vector => between(a, b, (nearest - depthA) / (depthB - depthA));
      const [from, to] = [depthA < nearest ? crossing() : a, depthB < nearest ? crossing() : b].map((end) =>
        lens.spotOf(end),
      );
      return `M${from.x} ${from.y}L${to.x} ${to.y}`;
    })
    .join('');
}

function sidesOf({ points, area }: Measurement): Segment[] {
  const outline = area === undefined ? points : [...points, points[0]];
  return outline.slice(1).map((point, at) => [outline[at], point]);
}

function labelPlace({ kind, points }: Measurement): Vector {
  if (kind === 'angle') return points[1];
  if (kind === 'path') return points[points.length - 1];
  return points.reduce((mean, point, count) => between(mean, point, 1 / (count + 1)));
}

/** The longest bar of 1, 2 or 5 times a power of ten that fits. */
function addScaleBar(marks: Marks, lens: Lens, { units, lift }: Subjects): void {
  const pixel = lens.pixelAt(0);
  const most = pixel * Math.min(GAUGES.longestBar, lens.size.width / 3);
  const power = Math.floor(Math.log10(most));
  const length = ([5, 2].find((digit) => digit * 10 ** power <= most) ?? 1) * 10 ** power;
  const [x, y] = [GAUGES.left, lens.size.height - lift];
  marks.paths.gauge += `M${x} ${y - 5}v5h${length / pixel}v-5`;
  marks.labels.push({
    x: x + length / pixel / 2,
    y: y - 9,
    text: units.length(length, Math.max(0, -power)),
    size: LABEL.smallSize,
  });
}

/** Grid north is away from the model's front: +y when z is up. The arrow lies as on a map that turns with the view. */
function addNorthArrow(marks: Marks, lens: Lens, letter: string, lift: number): void {
  const across = dot(scaled(lens.table.back, -1), lens.axes.right);
  const upward = Math.cos(lens.pose.yaw) * (lens.pose.pitch < -Math.PI / 4 ? -1 : 1);
  const { arrow } = GAUGES;
  const [x, y] = [lens.size.width - GAUGES.left - arrow, lens.size.height - lift - arrow];
  const at = (ahead: number, aside: number): [number, number] => [
    x + arrow * (ahead * across + aside * upward),
    y - arrow * (ahead * upward - aside * across),
  ];
  marks.paths.gauge += `M${at(0.7, 0)}L${at(-0.9, 0.5)}L${at(-0.5, 0)}L${at(-0.9, -0.5)}Z`;
  const [letterX, letterY] = at(1.5, 0);
  marks.labels.push({ x: letterX, y: letterY + 4, text: letter, size: LABEL.smallSize });
}

export function marksFor(lens: Lens, subjects: Subjects): Marks {
  const { measurements, units, pin, frozenLens, north, lift } = subjects;
  const dots = [...measurements.flatMap(({ points }) => points), ...(pin ? [pin.point] : [])];
  const figures = measurements.flatMap((measurement) => {
    const text = units.headline(measurement);
    return text ? { point: labelPlace(measurement), text } : [];
  });
  const marks: Marks = {
    paths: {
      frustum: pathOf(frozenLens ? frustumEdges(frozenLens) : [], lens),
      line: pathOf(measurements.flatMap(sidesOf), lens),
      ends: pathOf(
        dots.map((point) => [point, point]),
        lens,
      ),
      gauge: '',
    },
    labels: [...figures, ...(pin ? [pin] : [])]
      .filter(({ point }) => lens.faces(point))
      .map(({ point, text }) => ({
        x: lens.spotOf(point).x,
        y: lens.spotOf(point).y - LABEL.rise,
        text,
        size: LABEL.size,
      })),
  };
  if (lens.orthographic) addScaleBar(marks, lens, subjects);
  if (north !== undefined) addNorthArrow(marks, lens, north, lift);
  return marks;
}
