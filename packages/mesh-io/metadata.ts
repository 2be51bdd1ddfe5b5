// Checks what users say about a model, and combines it with what its files say.
import { METRES_PER_UNIT, type Metadata } from '../attributes/index.js';
import { OctolodError } from '../errors/index.js';

export type MetadataOptions = Omit<Metadata, 'comments'>;

const LONGEST_TEXT = 2000;
const MOST_COMMENTS = 64;
const UNIT_SPELLINGS = Object.entries({
  nm: /^nanomet(er|re)s?$/,
  um: /^([µμ]m|microns?|micromet(er|re)s?)$/,
  mm: /^millimet(er|re)s?$/,
  cm: /^centimet(er|re)s?$/,
  dm: /^decimet(er|re)s?$/,
  m: /^met(er|re)s?$/,
  km: /^kilomet(er|re)s?$/,
  in: /^inch(es)?$/,
  ft: /^(foot|feet)$/,
  'us-ft': /^(ftus|usft|foot_us|us[ _-]?(survey)?[ _-]?(foot|feet|ft))$/,
  yd: /^yards?$/,
  mi: /^miles?$/,
});

/** The symbol of a unit of length, from any usual spelling. */
export function unitNamed(text: string): string | undefined {
  const name = text.trim().toLowerCase();
  return UNIT_SPELLINGS.find(([symbol, spelling]) => name === symbol || spelling.test(name))?.[0];
}

/** `EPSG:32633`, `EPSG:25832+5783` or a PROJ string, from any usual spelling. */
export function crsNamed(text: string): string | undefined {
  const code = /^(?:epsg\s*:*\s*)?(\d{4,6})(?:\s*\+\s*(?:epsg:)?(\d{4,6}))?$/i.exec(text.trim());
  if (code) return `EPSG:${code[1]}${code[2] ? `+${code[2]}` : ''}`;
  return /(^|\s)\+(proj|init)=\S/.test(text) ? text.trim() : undefined;
}

/** Checks the options, and gives those that are set in their standard spellings. */
export function checkMetadata({ unit, title, credit, crs }: MetadataOptions): MetadataOptions {
  const given = Object.entries({ unit, title, credit, crs }).filter(([, text]) => text !== undefined && text !== '');
  for (const [name, text] of given) {
    if (typeof text !== 'string' || text.length > LONGEST_TEXT)
      throw new OctolodError('usage', `the ${name} must be text of at most ${LONGEST_TEXT} characters`);
  }
  const checked: MetadataOptions = Object.fromEntries(given);
  if (unit && !(checked.unit = unitNamed(unit)))
    throw new OctolodError(
      'usage',
      `the unit must be one of ${Object.keys(METRES_PER_UNIT).join(', ')}, not "${unit}"`,
    );
  if (crs && !(checked.crs = crsNamed(crs))) {
    throw new OctolodError(
      'usage',
      `the CRS must be an EPSG code like EPSG:32633, or a PROJ string like "+proj=utm +zone=33", not "${crs.slice(0, 80)}"`,
    );
  }
  return checked;
}

/** The user's word wins, and then the first file's. Files that disagree on their unit or CRS get a warning. */
export function combineMetadata(
  files: readonly { name: string; metadata: Metadata }[],
  given: MetadataOptions,
  warn: (message: string) => void,
): Metadata {
  const combined: Metadata = {};
  for (const key of ['unit', 'title', 'credit', 'crs'] as const) {
    const stating = files.filter(({ metadata }) => metadata[key] !== undefined);
    const values = [...new Set(stating.map(({ metadata }) => metadata[key]))];
    const other = stating.find(({ metadata }) => metadata[key] !== values[0]);
    if (other && (key === 'unit' || key === 'crs')) {
      warn(
        `${stating[0].name} has the ${key} ${values[0]} and ${other.name} has ${other.metadata[key]}, but neither was converted`,
      );
    }
    const value = given[key] ?? (key === 'credit' ? values.join('; ').slice(0, LONGEST_TEXT) : values[0]);
    if (value) combined[key] = value;
  }
  const comments = [...new Set(files.flatMap(({ metadata }) => metadata.comments ?? []))].slice(0, MOST_COMMENTS);
  return comments.length > 0 ? { ...combined, comments } : combined;
}
