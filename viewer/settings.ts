import { OctolodError } from '../packages/errors/index.js';
import { UP_AXES, type UpAxis } from '../packages/geometry/index.js';
import { DEFAULT_BUDGET, DEFAULT_STORAGE_BYTES, DEFAULT_TAU } from '../packages/refine/index.js';

export const AXES = ['x', 'y', 'z'] as const;

/** In degrees, relative to the screen. */
export interface RakingLight {
  /** Clockwise from the top. */
  direction: number;
  /** From 0, grazing the screen, to 90, from the eye. */
  height: number;
}

/** Hides everything above `position` on `axis`, or below it if flipped. */
export interface Section {
  axis: (typeof AXES)[number];
  /** In the model's coordinates. */
  position: number;
  flipped?: boolean;
}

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
  /** `auto` follows the file. */
  up: UpAxis | 'auto';
  /** Replaces the `lighting`. */
  light: RakingLight | null;
  section: Section | null;
  /** Whether a click places a measuring point. */
  measuring: boolean;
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
  up: 'auto',
  light: null,
  section: null,
  measuring: false,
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
  up: oneOf('auto', ...UP_AXES),
  light: nullOr<RakingLight>(
    '{ direction, height }',
    ({ direction, height }) => Number.isFinite(direction) && height >= 0 && height <= 90,
  ),
  section: nullOr<Section>(
    '{ axis, position }',
    ({ axis, position }) => AXES.includes(axis) && Number.isFinite(position),
  ),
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

/** As with HTML's own attributes, text that is missing or makes no sense gives the default. */
export function parseSetting(name: keyof ViewerSettings, text: string | null): Partial<ViewerSettings> {
  const toNumber = (part?: string | null): number => (part?.trim() ? Number(part) : NaN);
  const isNumber = typeof VIEWER_DEFAULTS[name] === 'number';
  const value = name === 'fieldRange' ? text?.split(',').map(toNumber) : isNumber ? toNumber(text) : text;
  return { [name]: RULES[name].allows(value) ? value : VIEWER_DEFAULTS[name] };
}
