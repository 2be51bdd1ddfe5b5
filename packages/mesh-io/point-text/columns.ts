import { OctolodError } from '../../errors/index.js';
import { fullValueFor } from '../colour.js';
import { guessColour } from './guess-colour.js';
import type { TextLayout } from './layout.js';
import { colourColumnsIn, namesXAndY, positionColumnsIn } from './names.js';

export interface PointOptions {
  /**
   * For text: the columns of x and y, of x, y and z, or of those and red, green and blue. Each is a name, or a number
   * from 1.
   */
  columns?: readonly (string | number)[];
}

/** Columns are numbered from 0 here, and from 1 for users. */
export interface Columns {
  /** Of x, y and z. With only two, z is 0. */
  position: number[];
  /** Of red, green and blue, or none. */
  colour: number[];
  /** The least that a full channel can be. Undefined if the colour is a guess, and so taken as bytes. */
  fullColour?: number;
  /** A guess that the user should know of. */
  doubt?: string;
}

export function checkColumnChoice(choice: readonly (string | number)[] | undefined): void {
  if (choice === undefined || [2, 3, 6].includes(choice.length)) return;
  throw new OctolodError(
    'usage',
    `columns must be x,y or x,y,z or x,y,z,red,green,blue, and "${choice.join()}" has ${choice.length}`,
  );
}

/** Takes the user's choice, or else the header's names, or else the first columns of numbers. */
export function chooseColumns(
  layout: TextLayout,
  file: { name: string; extension: string },
  choice?: readonly (string | number)[],
): Columns {
  const { header, numbers } = layout;
  const fullColourOf = (colour: number[]): number =>
    fullValueFor(Math.max(0, ...numbers.filter(({ column }) => colour.includes(column)).map(({ most }) => most)), 1);
  if (choice) {
    const chosen = choice.map((name) => columnNamed(String(name).trim(), layout, file.name));
    if (new Set(chosen).size < chosen.length)
      throw new OctolodError('usage', `"${choice.join()}" names a column twice`);
    return { position: chosen.slice(0, 3), colour: chosen.slice(3), fullColour: fullColourOf(chosen.slice(3)) };
  }
  if (layout.overflows) {
    throw new OctolodError(
      'input',
      `${file.name}: rows have more cells than the header, as if commas were both separators and decimal marks: save it with semicolons, or give --columns`,
    );
  }
  const colour = colourColumnsIn(header);
  const named = colour.includes(-1) ? { colour: [] } : { colour, fullColour: fullColourOf(colour) };
  if (namesXAndY(header)) return { ...named, ...namedPosition(layout, named.colour) };
  const guessed = guessPosition(layout);
  const hasNames = header.length >= numbers.length && !header.some((name) => /^[\d.]+$/.test(name));
  if (hasNames) return { ...guessed, ...named };
  const { doubt, ...found } = guessColour(
    numbers.filter(({ column }) => column > Math.max(...guessed.position)),
    file.extension,
  );
  const aboutColour =
    doubt &&
    `${doubt}, so red, green and blue were taken from columns ${found.colour.map((column) => column + 1).join(', ')}`;
  return { ...guessed, ...found, doubt: [guessed.doubt, aboutColour].filter(Boolean).join('; and ') || undefined };
}

function columnNamed(name: string, { header, numbers }: TextLayout, file: string): number {
  const column = /^\d+$/.test(name)
    ? Number(name) - 1
    : header.findIndex((cell) => cell.toLowerCase() === name.toLowerCase());
  if (numbers.some((candidate) => candidate.column === column)) return column;
  const offered = numbers.map(
    (candidate) => `${candidate.column + 1}${header[candidate.column] ? ` (${header[candidate.column]})` : ''}`,
  );
  throw new OctolodError('input', `${file} has no column "${name}" of numbers: choose from ${offered.join(', ')}`);
}

function namedPosition({ header, numbers }: TextLayout, colour: number[]): Pick<Columns, 'position' | 'doubt'> {
  const [x, y, z] = positionColumnsIn(header);
  if (z >= 0) return { position: [x, y, z] };
  const next = numbers.find(({ column }) => column > Math.max(x, y) && !colour.includes(column))?.column;
  if (next !== undefined)
    return { position: [x, y, next], doubt: `no column is called z, so the height is "${header[next] ?? next + 1}"` };
  return { position: [x, y], doubt: 'no column is called z, so every height is 0' };
}

/** Surveys often put a point number first. */
function guessPosition({ numbers, headerMisfits }: TextLayout): Pick<Columns, 'position' | 'doubt'> {
  const [first, ...rest] = numbers;
  const plan = rest.slice(0, 2);
  const isPointNumber =
    rest.length >= 3 &&
    first.isWhole &&
    first.isDistinct &&
    plan.every(({ least, most }) => least < most) &&
    (first.isCounting || plan.every(({ isWhole }) => !isWhole));
  const position = (isPointNumber ? rest : numbers).slice(0, 3).map(({ column }) => column);
  if (position.length < 3) return { position, doubt: 'there are only two columns of numbers, so every height is 0' };
  const reason = isPointNumber
    ? `column ${first.column + 1} looks like point numbers`
    : headerMisfits
      ? 'the header does not match the rows'
      : undefined;
  return {
    position,
    doubt: reason && `${reason}, so x, y and z are columns ${position.map((column) => column + 1).join(', ')}`,
  };
}
