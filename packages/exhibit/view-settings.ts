// The viewer's settings that a saved view holds, and their text in an attribute or an annotations file.
import type { Vector } from '../geometry/index.js';
import { isVector } from './vectors.js';

export const AXES = ['x', 'y', 'z'] as const;
export const PROJECTIONS = ['perspective', 'orthographic'] as const;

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
  /**
   * Turns the plane to any angle, and points to the side that is "above". `position` is then where the plane crosses
   * the line along `axis` through the middle of the model's box.
   */
  normal?: Vector;
}

export const isRakingLight = ({ direction, height }: RakingLight): boolean =>
  Number.isFinite(direction) && height >= 0 && height <= 90;

export const isSection = ({ axis, position, normal }: Section): boolean =>
  AXES.includes(axis) &&
  Number.isFinite(position) &&
  (normal === undefined || (isVector(normal) && Math.hypot(...normal) > 0));

/** NaN for text that is missing or blank. */
export const toNumber = (text?: string | null): number => (text?.trim() ? Number(text) : NaN);

/** From `direction,height`. The result is not checked. */
export function parseLight(text: string): RakingLight {
  const [direction, height] = text.split(',');
  return { direction: toNumber(direction), height: toNumber(height) };
}

/** From `z,1.5`, or `-z,1.5` if flipped, and then perhaps the three numbers of a normal. The result is not checked. */
export function parseSection(text: string): Section {
  const [axis, position, ...normal] = text.split(',').map((part) => part.trim());
  return {
    axis: axis.replace(/^-/, '') as Section['axis'],
    position: toNumber(position),
    flipped: axis.startsWith('-'),
    ...(normal.length > 0 && { normal: normal.map(toNumber) as Vector }),
  };
}
