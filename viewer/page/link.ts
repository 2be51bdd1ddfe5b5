// What a page's address says about its viewer.
import { distance } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import { decimalsFor } from '../camera/view.js';
import type { OctolodViewer } from '../index.js';
import { isMeasuredPoints, type MeasuredPoints, type MeasureKind } from '../measuring/measurement.js';
import { ATTRIBUTE_SETTINGS, formatSetting } from '../settings.js';

/** As a share of the distance to the target: a small part of a pixel. */
const VIEW_PRECISION = 1e-5;
/** A link may not change the words that a site shows. */
const SETTINGS = Object.entries(ATTRIBUTE_SETTINGS).filter(([name]) => name !== 'unit');

/** A link to a museum's page must not be able to show a stranger's model there. */
export function isOwnAddress(src: string): boolean {
  try {
    const { origin, protocol } = new URL(src, location.href);
    return origin === location.origin && protocol === location.protocol;
  } catch {
    return false;
  }
}

const formatPoints = (points: Vector[], precision: number): string =>
  points
    .flat()
    .map((value) => Number(value.toFixed(decimalsFor(precision))))
    .join();

/** From `distance,x,y,z,x,y,z`. */
function parseMeasurement(text: string): MeasuredPoints {
  const [kind, ...fields] = text.split(',');
  const points = Array.from(
    { length: Math.ceil(fields.length / 3) },
    (_, at) => fields.slice(3 * at, 3 * at + 3).map(parseFloat) as Vector,
  );
  return { kind: kind as MeasureKind, points };
}

/** Call once the model that the link is about has been set. What makes no sense is ignored. */
export function applyLink(viewer: OctolodViewer, query: URLSearchParams): void {
  for (const name of ['eye', 'target', 'controls', 'gestures', 'tools', ...SETTINGS.map(([attribute]) => attribute)]) {
    const text = query.get(name);
    if (text !== null) viewer.setAttribute(name, text);
  }
  viewer.measurements = query.getAll('measurement').map(parseMeasurement).filter(isMeasuredPoints);
}

/** Brings `query` up to date with the viewer. Parameters that are not ours stay. */
export function updateLink(viewer: OctolodViewer, query: URLSearchParams, ownModel: string): void {
  const { view, settings, src, model } = viewer;
  const names = ['src', 'eye', 'target', 'measurement', ...SETTINGS.map(([attribute]) => attribute)];
  for (const name of names) query.delete(name);
  // A local or foreign model has no link here, and its view would be wrong for the page's own.
  if (!view || !model || !src || !isOwnAddress(src)) return;
  if (src !== ownModel) query.set('src', src);
  for (const name of ['eye', 'target'] as const)
    query.set(name, formatPoints([view[name]], VIEW_PRECISION * distance(view.eye, view.target)));
  for (const [attribute, setting] of SETTINGS) {
    const text = formatSetting(setting, settings);
    if (text !== undefined) query.set(attribute, text);
  }
  for (const { kind, points } of viewer.measurements)
    if (points.length > 0) query.append('measurement', `${kind},${formatPoints(points, model.step / 10)}`);
}
