// Finds the colour in a table of points whose columns have no names.
import { fullValueFor } from '../colour.js';
import type { NumberColumn } from './layout.js';

const MOST_RETURNS = 7;

export interface ColourGuess {
  /** Of red, green and blue, or none. */
  colour: number[];
  /** As in `Columns`. */
  fullColour?: number;
  /** Why other columns might be meant. */
  doubt?: string;
}

const NONE: ColourGuess = { colour: [] };

const allWithin = (columns: readonly NumberColumn[], most: number): boolean =>
  columns.every((column) => column.least >= 0 && column.most <= most && (most === 1 || column.isIntegral));

function taking(columns: readonly NumberColumn[], from: number, doubt?: string): ColourGuess {
  const channels = columns.slice(from, from + 3);
  const brightest = Math.max(...channels.map(({ most }) => most));
  const isBytes = channels.every(({ isIntegral }) => isIntegral) && brightest <= 255;
  return {
    colour: channels.map(({ column }) => column),
    fullColour: isBytes ? undefined : fullValueFor(brightest, 1),
    doubt,
  };
}

/** Lidar has a return's number and then the number of returns. */
function findReturns(columns: readonly NumberColumn[]): number {
  const countsReturns = (column?: NumberColumn): boolean =>
    column !== undefined && column.isWhole && column.least >= 1 && column.most <= MOST_RETURNS;
  return columns.findIndex(
    (column, at) => countsReturns(column) && countsReturns(columns[at + 1]) && column.most <= columns[at + 1].most,
  );
}

/**
 * Three neighbouring columns that run from 0 to `full`, and are no unit normal. Of four, the first is taken for an
 * intensity, as in PTS, unless the last is an opaque alpha. Other programs put the intensity last, hence the doubt.
 */
function findChannels(rest: readonly NumberColumn[], full: number): ColourGuess | undefined {
  const inNormal = (at: number): boolean =>
    full === 1 && rest.slice(Math.max(0, at - 2), at + 1).some(({ startsNormal }) => startsNormal);
  const fit = (from: number, count: number): boolean =>
    from + count <= rest.length &&
    allWithin(rest.slice(from, from + count), full) &&
    ![0, 1, 2].some((step) => inNormal(from + count - 1 - step));
  const isLit = (column: NumberColumn): boolean =>
    full === 1 ? !column.isIntegral : column.most > (full === 255 ? 1 : 255);
  const found = rest.findIndex(
    (_, from) =>
      fit(from, 3) && (full > 255 ? rest.slice(from, from + 3).every(isLit) : rest.slice(from, from + 3).some(isLit)),
  );
  if (found < 0) return undefined;
  const hasFourth = fit(found, 4) && rest[found + 3].least < full && rest.length !== 6;
  if (hasFourth) return taking(rest, found === 0 ? 1 : found, 'an intensity could come before or after the colour');
  return taking(rest, found, full > 255 ? 'three columns look like 16-bit colours' : undefined);
}

/** `rest` are the columns after the coordinates. The file's `extension` may say what they are. */
export function guessColour(rest: readonly NumberColumn[], extension: string): ColourGuess {
  if (extension === 'xyzn' && rest.length <= 3) return NONE;
  if (/^xyzrgb/.test(extension) && rest.length >= 3 && !rest[0].startsNormal) return taking(rest, 0);
  if (/^(pts|xyzirgb)$/.test(extension) && rest.length === 4 && allWithin(rest.slice(1), 255)) return taking(rest, 1);
  const returns = extension === 'pts' ? -1 : findReturns(rest);
  const runs = returns < 0 ? [rest] : [rest.slice(0, returns), rest.slice(returns + 2)];
  const [guess = NONE] = [255, 1, 65535].flatMap((full) => runs.flatMap((run) => findChannels(run, full) ?? []));
  // Lidar's order is known: the colour comes last.
  return returns < 0 ? guess : { ...guess, doubt: undefined };
}
