import { OctolodError } from '../packages/errors/index.js';
import {
  isRakingLight,
  isSection,
  parseLight,
  parseSection,
  PROJECTIONS,
  toNumber,
  type RakingLight,
  type Section,
} from '../packages/exhibit/index.js';
import { UP_AXES, type UpAxis } from '../packages/geometry/index.js';
import { DEFAULT_BUDGET, DEFAULT_STORAGE_BYTES, DEFAULT_TAU } from '../packages/refine/index.js';
import { MEASURE_KINDS, type MeasureKind } from './measuring/measurement.js';

export interface ViewerSettings {
  /** The error allowed on screen, in CSS pixels. */
  tau: number;
  shading: 'smooth' | 'flat' | 'wireframe';
  /** `normal` is unlit: red, green and blue are (1 + n) / 2, for the shading normal n in view space. */
  colouring: 'model' | 'plain' | 'level' | 'normal';
  /** `auto` is unlit for photographs, which have their own light, and studio otherwise. */
  lighting: 'auto' | 'studio' | 'unlit';
  /** The name of a field to colour by, in place of the `colouring`. One that the model lacks is ignored. */
  field: string | null;
  /** The lowest and highest value that its colours span. `null` is all of its values. */
  fieldRange: [number, number] | null;
  navigation: 'orbit' | 'fly';
  projection: 'perspective' | 'orthographic';
  /** Names the unit of the model's coordinates, in place of its own. */
  unit: string | null;
  /** `auto` follows the file. */
  up: UpAxis | 'auto';
  /** Replaces the `lighting`. */
  light: RakingLight | null;
  section: Section | null;
  /** Whether a click places a measuring point. */
  measuring: boolean;
  /** What those points measure. */
  measure: MeasureKind;
  /** Keeps the triangles as they are while the camera moves. */
  frozen: boolean;
  triangleBudget: number;
  /** In MB. */
  memoryBudget: number;
  /** MB of the browser's storage for later visits, for all of a site's models. 0 stores nothing. */
  storageBudget: number;
  /** Frames per second to keep while moving, by showing less. 0 never shows less. */
  frameRate: number;
}

export const VIEWER_DEFAULTS: Readonly<ViewerSettings> = Object.freeze({
  tau: DEFAULT_TAU,
  shading: 'smooth',
  colouring: 'model',
  lighting: 'auto',
  field: null,
  fieldRange: null,
  navigation: 'orbit',
  projection: 'perspective',
  unit: null,
  up: 'auto',
  light: null,
  section: null,
  measuring: false,
  measure: 'distance',
  frozen: false,
  triangleBudget: DEFAULT_BUDGET.triangles,
  memoryBudget: 512,
  storageBudget: DEFAULT_STORAGE_BYTES / 2 ** 20,
  frameRate: 30,
});

/** The settings that an attribute can give. */
export const ATTRIBUTE_SETTINGS: Readonly<Record<string, keyof ViewerSettings>> = {
  tau: 'tau',
  shading: 'shading',
  colouring: 'colouring',
  lighting: 'lighting',
  field: 'field',
  'field-range': 'fieldRange',
  navigation: 'navigation',
  projection: 'projection',
  unit: 'unit',
  light: 'light',
  section: 'section',
  up: 'up',
  'triangle-budget': 'triangleBudget',
  'memory-budget': 'memoryBudget',
  'storage-budget': 'storageBudget',
  'frame-rate': 'frameRate',
};

interface Rule {
  expected: string;
  allows(value: unknown): boolean;
}

const oneOf = (...choices: unknown[]): Rule => ({
  expected: `one of ${choices.join(', ')}`,
  allows: (value) => choices.includes(value),
});
const atLeast = (least: number): Rule => ({
  expected: `a number from ${least} up`,
  allows: (value) => Number.isFinite(value) && (value as number) >= least,
});
const nullOr = <Value>(expected: string, allows: (value: Value) => boolean): Rule => ({
  expected: `null or ${expected}`,
  allows: (value) => value === null || (typeof value === 'object' && allows(value as Value)),
});

const RULES: Record<keyof ViewerSettings, Rule> = {
  tau: atLeast(0),
  shading: oneOf('smooth', 'flat', 'wireframe'),
  colouring: oneOf('model', 'plain', 'level', 'normal'),
  lighting: oneOf('auto', 'studio', 'unlit'),
  field: { expected: "null or a field's name", allows: (value) => value === null || typeof value === 'string' },
  fieldRange: nullOr<number[]>(
    '[lowest, highest]',
    (range) => Array.isArray(range) && range.length === 2 && range.every(Number.isFinite) && range[0] <= range[1],
  ),
  navigation: oneOf('orbit', 'fly'),
  projection: oneOf(...PROJECTIONS),
  unit: { expected: "null or a unit's name", allows: (value) => value === null || typeof value === 'string' },
  measure: oneOf(...MEASURE_KINDS),
  up: oneOf('auto', ...UP_AXES),
  light: nullOr('{ direction, height }', isRakingLight),
  section: nullOr('{ axis, position }', isSection),
  measuring: oneOf(true, false),
  frozen: oneOf(true, false),
  triangleBudget: atLeast(1),
  memoryBudget: atLeast(16),
  storageBudget: atLeast(0),
  frameRate: atLeast(0),
};

export function checkSettings(changes: Partial<ViewerSettings>): void {
  for (const [name, value] of Object.entries(changes)) {
    if (!Object.hasOwn(RULES, name)) throw new OctolodError('usage', `there is no setting named ${name}`);
    const { allows, expected } = RULES[name as keyof ViewerSettings];
    if (!allows(value)) throw new OctolodError('usage', `${name} must be ${expected}, got ${JSON.stringify(value)}`);
  }
}

/** The settings whose attribute is a list with commas. */
const LISTS: Partial<Record<keyof ViewerSettings, (text: string) => unknown>> = {
  fieldRange: (text) => text.split(',').map(toNumber),
  light: parseLight,
  section: parseSection,
};

/** As with HTML's own attributes, text that is missing or makes no sense gives the default. */
export function parseSetting(name: keyof ViewerSettings, text: string | null): Partial<ViewerSettings> {
  const isNumber = typeof VIEWER_DEFAULTS[name] === 'number';
  const value = text === null ? undefined : (LISTS[name]?.(text) ?? (isNumber ? toNumber(text) : text));
  return { [name]: RULES[name].allows(value) ? value : VIEWER_DEFAULTS[name] };
}

/** The text of a setting's attribute. Undefined for the default. */
export function formatSetting(name: keyof ViewerSettings, settings: ViewerSettings): string | undefined {
  const { light, section } = settings;
  if (settings[name] === VIEWER_DEFAULTS[name]) return undefined;
  if (name === 'light') return `${light?.direction},${light?.height}`;
  if (name !== 'section' || !section) return String(settings[name]);
  const normal = section.normal?.map((value) => Number(value.toPrecision(9))) ?? [];
  return [`${section.flipped ? '-' : ''}${section.axis}`, section.position, ...normal].join();
}
