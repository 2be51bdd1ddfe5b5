import { formatCount } from '../cli/terminal.js';

/** What a figure must reach, and what it ideally would. Give at most one of `atMost` and `atLeast`. */
export interface Target {
  atMost?: number;
  atLeast?: number;
  aim?: number;
}

/** Three significant digits, or a whole number. */
export function formatFigure(value: number, unit = ''): string {
  const digits = Math.abs(value) >= 100 || Number.isInteger(value) ? formatCount(value) : value.toPrecision(3);
  return /^[×%]|^$/.test(unit) ? digits + unit : `${digits} ${unit}`;
}

/** The results of one suite. */
export class Table {
  private readonly rows: string[][] = [];

  /** Adds a number, which is judged if it has a target. */
  figure(measure: string, value: number, unit: string, { atMost, atLeast, aim }: Target = {}): void {
    const limit = atMost ?? atLeast;
    if (limit === undefined) return this.note(measure, formatFigure(value, unit));
    const reaches = (bound: number): boolean => (atMost === undefined ? value >= bound : value <= bound);
    const target = `${atMost === undefined ? '≥' : '≤'} ${formatFigure(limit, unit)}${aim === undefined ? '' : ` (aim ${formatFigure(aim, unit)})`}`;
    const verdict = !reaches(limit) ? '**no**' : aim !== undefined && reaches(aim) ? 'yes, and the aim' : 'yes';
    this.rows.push([measure, formatFigure(value, unit), target, verdict]);
  }

  /** Adds something that must hold, such as two files being the same. */
  check(measure: string, holds: boolean): void {
    this.rows.push([measure, holds ? 'yes' : 'no', 'yes', holds ? 'yes' : '**no**']);
  }

  /** Adds a row with no target: several figures at once, or why one is missing. */
  note(measure: string, text: string): void {
    this.rows.push([measure, text, '', '']);
  }

  toMarkdown(): string {
    const line = (cells: string[]): string =>
      `| ${cells.map((cell) => cell.replaceAll('|', '\\|').replaceAll('\n', ' ')).join(' | ')} |`;
    return [line(['Measure', 'Figure', 'Target', 'Met']), '|---|---|---|---|', ...this.rows.map(line)].join('\n');
  }
}
