// Works out from the start of a file how its rows are laid out.
import {
  BLANKS,
  decimalMarkOf,
  groupsThousands,
  isMissing,
  numberIn,
  splitRows,
  type DecimalMark,
  type Row,
} from './cells.js';
import { namesXAndY, positionColumnsIn } from './names.js';

const SAMPLE_ROWS = 1000;
/** In order of preference, for when several fit equally well. */
const SEPARATORS = [';', '\t', '|', BLANKS, ','];
/** More rows than this above a header are points, and not a title that looks like one. */
const LONGEST_NUMERIC_TITLE = 4;

/** What the sample shows of a column that mostly holds numbers. */
export interface NumberColumn {
  column: number;
  least: number;
  most: number;
  /** Whether every cell is written as a whole number, and whether every value is one, as `200.0` is. */
  isWhole: boolean;
  isIntegral: boolean;
  /** Whether it and the next two columns are a unit vector in every row. */
  startsNormal: boolean;
  isDistinct: boolean;
  /** Whether each value is one more than the last. */
  isCounting: boolean;
}

export interface TextLayout {
  separator: string;
  /** Where the first point is. */
  start: number;
  /** Empty if there is none that fits the rows. */
  header: string[];
  /** Whether there is one that names x and y, and does not fit. */
  headerMisfits: boolean;
  numbers: NumberColumn[];
  decimalMark: DecimalMark;
  groupsThousands: boolean;
  /** Whether a quoted cell holds a line break. */
  spansLines: boolean;
  /** The number that stands alone above the points, as in PTS. */
  declared?: number;
  /** Whether rows of whole numbers have more cells than the header: commas may then be decimal marks too. */
  overflows: boolean;
}

const isNumber = (cell: string): boolean => numberIn(cell) !== undefined;

/** The rows that have their first numbers in the most usual columns, and a score for how well the separator fits. */
function usualRows(rows: readonly Row[]): { usual: Row[]; score: number } {
  const byPattern = new Map<string, { usual: Row[]; score: number }>();
  for (const row of rows) {
    const columns = row.cells.flatMap((cell, column) => (isNumber(cell) ? [column] : [])).slice(0, 3);
    if (row.isComment || columns.length < 2) continue;
    const group = byPattern.get(columns.join()) ?? { usual: [], score: 0 };
    byPattern.set(columns.join(), group);
    group.usual.push(row);
    group.score += columns.length;
  }
  return [...byPattern.values()].reduce((best, group) => (group.score >= best.score ? group : best), {
    usual: [],
    score: 0,
  });
}

const isUnitVector = (cells: string[]): boolean =>
  Math.abs(Math.hypot(...cells.map((cell) => numberIn(cell) ?? NaN)) - 1) < 0.002;

function describeColumns(rows: readonly Row[]): NumberColumn[] {
  const width = Math.max(...rows.map(({ cells }) => cells.length));
  return Array.from({ length: width }, (_, column) => column).flatMap((column) => {
    const written = rows.map(({ cells }) => cells[column] ?? '').filter((cell) => cell !== '');
    const filled = written.filter((cell) => !isMissing(cell));
    const cells = filled.filter(isNumber);
    // A raster's first rows may all lack a height.
    if (filled.length > 0 ? 2 * cells.length <= filled.length : written.length === 0 || column !== 2) return [];
    const values = cells.map((cell) => numberIn(cell) ?? NaN).filter(Number.isFinite);
    return {
      column,
      least: values.length > 0 ? Math.min(...values) : 0,
      most: values.length > 0 ? Math.max(...values) : 0,
      isWhole: cells.every((cell) => /^[+-]?\d+$/.test(cell)),
      isIntegral: values.every(Number.isInteger),
      startsNormal: rows.every((row) => isUnitVector(row.cells.slice(column, column + 3))),
      isDistinct: new Set(values).size === values.length,
      isCounting: values.every((value, row) => value === values[0] + row),
    };
  });
}

/**
 * Whether a row above the usual ones is a point too: one with a gap or a typo, or with a name where others have a
 * number.
 */
function isPoint({ cells }: Row, numbers: readonly NumberColumn[], mayBeTitle: boolean): boolean {
  const leading = numbers.slice(0, 4).map(({ column }) => cells[column] ?? '');
  const coordinates = numbers.length > 3 && !isNumber(leading[0]) ? leading.slice(1) : leading.slice(0, 3);
  if (!mayBeTitle) return coordinates.filter(isNumber).length >= 2;
  return (
    coordinates.filter(isNumber).length >= 2 &&
    coordinates.every((cell) => /^[+-]?\d/.test(cell) || isNumber(cell) || isMissing(cell))
  );
}

/** Between blanks, a unit in brackets is a cell of its own, and no name. */
const namesIn = ({ cells }: Row, separator: string): string[] =>
  separator === BLANKS ? cells.filter((cell) => !/^[([].*[)\]]$|:$/.test(cell)) : cells;

/** The last row that names x and y, or the first that it repeats, as in files joined end to end. */
function namingRow(rows: readonly Row[], separator: string): Row | undefined {
  const headers = rows.filter((row) => namesXAndY(namesIn(row, separator)) && !row.cells.some(isNumber));
  return headers.find(({ cells }) => cells.join() === headers.at(-1)?.cells.join());
}

/** Undefined if `text`, which is Latin-1 and whole lines, holds no rows of numbers. */
export function layoutOf(text: string): TextLayout | undefined {
  const readings = SEPARATORS.filter((separator) => separator === BLANKS || text.includes(separator)).map(
    (separator) => {
      const rows = splitRows(text, separator, SAMPLE_ROWS);
      return { separator, rows, ...usualRows(rows) };
    },
  );
  const { separator, rows, usual } = readings.reduce((best, reading) => (reading.score > best.score ? reading : best));
  if (usual.length === 0) return undefined;

  const named = namingRow(
    rows.slice(0, rows.indexOf(usual[Math.min(LONGEST_NUMERIC_TITLE, usual.length - 1)])),
    separator,
  );
  const firstUsual = usual.find(({ start }) => !named || named.isComment || start > named.start) ?? usual[0];
  let first = rows.indexOf(firstUsual);
  const points = rows.slice(first).filter(({ cells, isComment }) => !isComment && cells.filter(isNumber).length >= 2);
  const numbers = describeColumns(points);

  const mayBeTitle = (row: Row): boolean =>
    named ? row.start <= named.start : separator === BLANKS || row.cells.length !== firstUsual.cells.length;
  while (first > 0 && (rows[first - 1].isComment || isPoint(rows[first - 1], numbers, mayBeTitle(rows[first - 1]))))
    first--;
  while (rows[first].isComment) first++;

  const headerRow = named ?? rows[first - 1];
  const header = headerRow ? namesIn(headerRow, separator) : [];
  const mayBeProse = separator === BLANKS || headerRow?.isComment;
  const fits = !mayBeProse || points.some(({ cells }) => cells.length === header.length);
  const leading = points.flatMap(({ cells }) => cells.filter(isNumber).slice(0, 8));
  const count = rows
    .slice(0, first)
    .findLast(({ cells, isComment }) => !isComment && cells.length === 1 && /^\d+$/.test(cells[0]));
  return {
    separator,
    start: rows[first].start,
    header: fits ? header : [],
    headerMisfits: !fits && named?.isComment === false && positionColumnsIn(header).join() !== '0,1,2',
    numbers,
    decimalMark: decimalMarkOf(leading),
    groupsThousands: leading.some(groupsThousands),
    spansLines: rows.some((row) => row.spansLines),
    declared: count && Number(count.cells[0]),
    overflows:
      separator === ',' &&
      named !== undefined &&
      points.some(({ cells }) => cells.length > header.length) &&
      numbers.every(({ isWhole }) => isWhole),
  };
}
