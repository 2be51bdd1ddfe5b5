// A section at full resolution, as a flat drawing at true scale.
import { METRES_PER_UNIT } from '../../packages/attributes/index.js';
import { OctolodError } from '../../packages/errors/index.js';
import { cross, dot, scaled, unit, type Axes } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import { decimalsFor } from '../camera/view.js';
import type { Lattice } from '../draw/lattice.js';
import { chainSegments } from './contours.js';

export interface Profile {
  /** The drawing's axes, as unit vectors: a point p of the model is at (p · right, p · up). */
  right: Vector;
  up: Vector;
  /** A closed contour does not repeat its first point. */
  contours: { points: [number, number][]; closed: boolean }[];
  /** The model's, if it has one. */
  unit?: string;
  /** How finely the model is stored. */
  step: number;
}

/** The codes of DXF's $INSUNITS. */
const DXF_UNITS = new Map(
  Object.entries({ in: 1, ft: 2, mi: 3, mm: 4, cm: 5, m: 6, km: 7, yd: 10, nm: 12, um: 13, dm: 14, 'us-ft': 21 }),
);

/** A plan has the model's front at the bottom, and any other section has its up axis upward. */
function drawingAxes(normal: Vector, table: Axes): Pick<Profile, 'right' | 'up'> {
  const isPlan = Math.abs(dot(normal, table.up)) > Math.SQRT1_2;
  const upward = isPlan ? scaled(table.back, -1) : table.up;
  const across = unit(cross(upward, normal));
  // Of the two sides to look from, take the one where coordinates grow to the right.
  const largest = across.reduce((most, value) => (Math.abs(value) > Math.abs(most) ? value : most));
  return { right: scaled(across, Math.sign(largest)), up: cross(normal, across) };
}

export function profileOf(
  segments: ArrayLike<number>,
  normal: Vector,
  { table, origin, step }: Lattice & { table: Axes },
): Profile {
  const { right, up } = drawingAxes(normal, table);
  const contours = chainSegments(segments).map(({ points, closed }) => ({
    closed,
    points: Array.from({ length: points.length / 3 }, (_, index): [number, number] => {
      const point = origin.map((start, axis) => start + step * points[3 * index + axis]) as Vector;
      return [dot(point, right), dot(point, up)];
    }),
  }));
  return { right, up, contours, step };
}

const numberWriter =
  ({ step }: Profile) =>
  (value: number): number =>
    Number(value.toFixed(decimalsFor(step / 10)));

/** Browsers draw in floats, so the drawing is moved to the origin: (x, y) in it is `data-origin` + (x, −y). */
function profileAsSvg(profile: Profile): string {
  const { contours, unit: name = '', step } = profile;
  const round = numberWriter(profile);
  const all = contours.flatMap(({ points }) => points);
  const extreme = (axis: number, pick: (a: number, b: number) => number): number =>
    all.reduce((most, point) => pick(most, point[axis]), all[0]?.[axis] ?? 0);
  const [left, top] = [round(extreme(0, Math.min)), round(extreme(1, Math.max))];
  const extent = [extreme(0, Math.max) - left, top - extreme(1, Math.min)];
  const margin = Math.max(10 * step, 0.02 * Math.max(...extent));
  const [width, height] = extent.map((length) => round(length + 2 * margin));
  const millimetres = Object.hasOwn(METRES_PER_UNIT, name) ? 1000 * METRES_PER_UNIT[name] : undefined;
  const size = millimetres ? ` width="${width * millimetres}mm" height="${height * millimetres}mm"` : '';
  const paths = contours.map(({ points, closed }) => {
    const steps = points.map(([x, y]) => `${round(x - left)} ${round(top - y)}`);
    return `<path class="${closed ? 'closed' : 'open'}" d="M${steps.join('L')}${closed ? 'Z' : ''}"/>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg"${size} viewBox="${round(-margin)} ${round(-margin)} ${width} ${height}" data-origin="${left} ${top}">
<g fill="none" stroke="black" stroke-width="${round(margin / 20) || step}" stroke-linejoin="round">
${paths.join('\n')}
</g>
</svg>
`;
}

/** Release 12, which every CAD program reads: one POLYLINE for each contour. A value follows each group code. */
function profileAsDxf(profile: Profile): string {
  const round = numberWriter(profile);
  const header = [9, '$ACADVER', 1, 'AC1009', 9, '$INSUNITS', 70, DXF_UNITS.get(profile.unit ?? '') ?? 0];
  const entities = profile.contours.flatMap(({ points, closed }) => [
    ...[0, 'POLYLINE', 8, 'SECTION', 66, 1, 10, 0, 20, 0, 30, 0, 70, Number(closed)],
    ...points.flatMap(([x, y]) => [0, 'VERTEX', 8, 'SECTION', 10, round(x), 20, round(y), 30, 0]),
    ...[0, 'SEQEND', 8, 'SECTION'],
  ]);
  const section = (name: string, groups: (string | number)[]): (string | number)[] => [
    0,
    'SECTION',
    2,
    name,
    ...groups,
    0,
    'ENDSEC',
  ];
  return [...section('HEADER', header), ...section('ENTITIES', entities), 0, 'EOF', ''].join('\r\n');
}

/** Undefined if it has no contours. */
export function profileFile(profile: Profile, format: 'svg' | 'dxf'): Blob | undefined {
  if (format !== 'svg' && format !== 'dxf') throw new OctolodError('usage', `a profile is svg or dxf, not ${format}`);
  if (profile.contours.length === 0) return undefined;
  return format === 'svg'
    ? new Blob([profileAsSvg(profile)], { type: 'image/svg+xml' })
    : new Blob([profileAsDxf(profile)], { type: 'image/vnd.dxf' });
}
