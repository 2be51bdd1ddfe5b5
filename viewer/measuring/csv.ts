import type { Measurement } from './measurement.js';
import type { Units } from './units.js';

const HEADER =
  'measurement,kind,point,x,y,z,distance,height_difference,horizontal_distance,length,angle_degrees,area,plan_area,unit';

/** A spreadsheet would run a cell that starts like a formula. */
const asText = (text: string): string =>
  /^\w*$/.test(text) ? text : `"${text.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;

/** One row for each point. A measurement's figures are in the row of its first point, so a column can be summed. */
export function measurementsAsCsv(measurements: readonly Measurement[], units: Units): string {
  const rows = measurements
    .filter(({ points }) => points.length > 0)
    .flatMap(
      ({ kind, points, distance, heightDifference, horizontalDistance, length, angle, area, planArea }, index) => {
        const figures = [
          ...[distance, heightDifference, horizontalDistance, length].map((value) =>
            value === undefined ? '' : units.number(value),
          ),
          angle?.toFixed(2) ?? '',
          ...[area, planArea].map((value) => (value === undefined ? '' : units.areaNumber(value))),
        ];
        return points.map((point, at) =>
          [
            index + 1,
            kind,
            at + 1,
            ...point.map((value) => units.number(value)),
            ...figures.map((figure) => (at === 0 ? figure : '')),
            asText(units.unit),
          ].join(),
        );
      },
    );
  return [HEADER, ...rows, ''].join('\r\n');
}
