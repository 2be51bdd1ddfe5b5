// A curator's annotations and saved views, as the viewer downloads them and `publish --annotations` reads them.
import { OctolodError } from '../errors/index.js';
import type { Vector } from '../geometry/index.js';
import { isVector } from './vectors.js';
import { isRakingLight, isSection, parseLight, parseSection, PROJECTIONS } from './view-settings.js';

/** An annotation if it has a `position`, and otherwise a saved view. Points are in the model's coordinates. */
export interface TourStop {
  title: string;
  text?: string;
  position?: Vector;
  /** The view to go to. */
  eye?: Vector;
  target?: Vector;
  /** Each as the viewer's attribute of that name has it. */
  light?: string;
  section?: string;
  projection?: string;
}

/** The viewer's settings that belong to a stop's view. */
export const TOUR_SETTINGS = ['light', 'section', 'projection'] as const;

const FORMAT = 'octolod-annotations';
const VERSION = 1;
const TEXTS = ['title', 'text', ...TOUR_SETTINGS] as const;
const POINTS = ['position', 'eye', 'target'] as const;

const SETTING_TEXTS: Record<(typeof TOUR_SETTINGS)[number], { expected: string; allows(text: string): boolean }> = {
  light: {
    expected: 'a direction and a height from 0 to 90, as in "315,20"',
    allows: (text) => isRakingLight(parseLight(text)),
  },
  section: { expected: 'an axis and a position, as in "z,1.5"', allows: (text) => isSection(parseSection(text)) },
  projection: { expected: PROJECTIONS.join(' or '), allows: (text) => PROJECTIONS.some((name) => name === text) },
};

function checkStop(value: unknown, index: number): TourStop {
  const refuse = (problem: string): never => {
    throw new OctolodError('input', `annotation ${index + 1} ${problem}`);
  };
  if (typeof value !== 'object' || value === null) refuse(`must be an object, got ${JSON.stringify(value)}`);
  const fields = Object.entries(value as object).filter(([, field]) => field !== undefined);
  for (const [name, field] of fields) {
    const isPoint = (POINTS as readonly string[]).includes(name);
    if (!isPoint && !(TEXTS as readonly string[]).includes(name))
      refuse(`has the unknown field "${name}": expected ${[...TEXTS, ...POINTS].join(', ')}`);
    if (isPoint ? !isVector(field) : typeof field !== 'string')
      refuse(`needs ${isPoint ? '[x, y, z]' : 'text'} for "${name}", got ${JSON.stringify(field).slice(0, 60)}`);
  }
  const stop: TourStop = { title: '', ...structuredClone(Object.fromEntries(fields)) };
  for (const name of TOUR_SETTINGS) {
    const [text, { expected, allows }] = [stop[name], SETTING_TEXTS[name]];
    if (text !== undefined && !allows(text))
      refuse(`needs ${expected} for "${name}", got ${JSON.stringify(text.slice(0, 60))}`);
  }
  if (!stop.position && !(stop.eye && stop.target)) refuse('needs a "position", or an "eye" and a "target"');
  return stop;
}

/** Returns a copy, or names the first thing that is wrong. */
export function checkTour(stops: unknown): TourStop[] {
  if (!Array.isArray(stops)) throw new OctolodError('input', 'expected a list of annotations');
  return stops.map(checkStop);
}

/** Reads what `formatTour` writes, or a bare list of stops. */
export function parseTour(text: string): TourStop[] {
  let file: { version?: unknown; annotations?: unknown } | null;
  try {
    file = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (cause) {
    throw new OctolodError('input', `the annotations are not JSON: ${(cause as Error).message}`);
  }
  if (Number(file?.version) > VERSION)
    throw new OctolodError(
      'version',
      `the annotations have version ${file?.version}, and this release reads ${VERSION}`,
    );
  return checkTour(Array.isArray(file) ? file : file?.annotations);
}

export const formatTour = (stops: readonly TourStop[]): string =>
  `{"format":"${FORMAT}","version":${VERSION},"annotations":[\n${stops.map((stop) => JSON.stringify(stop)).join(',\n')}\n]}\n`;
