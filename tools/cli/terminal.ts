import { writeSync } from 'node:fs';
import type { Progress } from '../../packages/disk/index.js';

const REDRAW_MS = 100;
/** The time left is estimated only after this much of the work. */
const ESTIMATE_FROM = 0.03;
const CLEAR_LINE = '\r\x1b[K';

/** File names and file contents reach messages, and must not act on the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
}

export function printNote(message: string): void {
  clearProgress();
  process.stderr.write(`${printable(message)}\n`);
}

export const printWarning = (message: string): void => printNote(`warning: ${message}`);
export const printError = (message: string): void => printNote(`error: ${message}`);

export const formatCount = (count: number): string => String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');

export const plural = (count: number, one: string, many = `${one}s`): string =>
  `${formatCount(count)} ${count === 1 ? one : many}`;

/** A length, area or volume, to seven digits. */
export const formatMeasure = (value: number): string => String(Number(value.toPrecision(7)));

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0
    ? `${bytes} bytes`
    : `${(bytes / 1024 ** power).toFixed(1)} ${['KB', 'MB', 'GB', 'TB'][power - 1]}`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 60) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes} min ${Math.floor(seconds % 60)} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Ctrl-C can cut a report short, and `process.stderr` would then wait for ever for that write to end. */
function drawProgress(line: string): void {
  try {
    writeSync(process.stderr.fd, line);
  } catch {
    // A terminal that is busy or gone loses a redraw, and the job goes on.
  }
}

/** Redraws one line on a terminal, and prints nothing elsewhere. */
export function progressLine(): ((progress: Progress) => void) | undefined {
  if (!process.stderr.isTTY) return undefined;
  let drawn = 0;
  let start = { subject: '', time: 0, done: 0 };
  return ({ phase, fraction, overall }) => {
    const now = performance.now();
    const [subject, done] = overall === undefined ? [phase, fraction] : ['everything', overall];
    if (subject !== start.subject) start = { subject, time: now, done };
    if (now - drawn < REDRAW_MS) return;
    drawn = now;
    const left = ((now - start.time) / 1000 / (done - start.done)) * (1 - done);
    const estimate = done - start.done > ESTIMATE_FROM ? `, about ${formatSeconds(left)} left` : '';
    drawProgress(`${CLEAR_LINE}${phase}: ${Math.floor(100 * done)}%${estimate}`);
  };
}
