import { distance } from '../../packages/exhibit/index.js';
import type { View } from '../../packages/refine/index.js';
import type { Lens, Size } from '../camera/lens.js';
import type { Governor } from '../draw/governor.js';
import type { ViewerModel } from '../model-info.js';
import { planeOf } from '../section/plane.js';
import type { ViewerSettings } from '../settings.js';
import type { SheetRequest } from '../texturing/sheet-feed.js';
import type { StreamBudget } from './protocol.js';

/** Of tau. A grazing light turns a small error in a normal into a large one in brightness. */
const RAKING_SHARE = 1 / 3;

export interface Wanted {
  lens: Lens;
  /** The pixels that the error is counted in. */
  size: Size;
  /** Device pixels to each of those, if the texture is on show. */
  texturePixelRatio?: number;
  model: ViewerModel;
  settings: ViewerSettings;
  governor: Pick<Governor, 'affordable' | 'inMotion'>;
}

/** The arguments of `ModelStream.setView` for a picture. */
export function viewRequest({
  lens,
  size,
  texturePixelRatio,
  model,
  settings,
  governor,
}: Wanted): [View, StreamBudget, SheetRequest?] {
  const field = model.fields.findIndex(({ name }) => name === settings.field);
  const view: View = {
    ...lens.asPerspective(distance(model.min, model.max)),
    target: lens.pose.target,
    up: lens.axes.up,
    ...size,
    tau: settings.light ? RAKING_SHARE * settings.tau : settings.tau,
    goal: 'picture',
    moving: governor.inMotion,
    clip: settings.section ? planeOf(settings.section, model) : undefined,
    field: field < 0 ? undefined : field,
    ignoreColour: settings.colouring !== 'model',
    // A raking light is for relief that is seen head-on, which the usual metric leaves coarse.
    isotropic: settings.light !== null,
  };
  const budget = {
    triangles: Math.min(settings.triangleBudget, governor.affordable),
    bytes: settings.memoryBudget * 2 ** 20,
    storageBytes: settings.storageBudget * 2 ** 20,
  };
  const unlit = !settings.light && settings.lighting !== 'studio';
  return [view, budget, texturePixelRatio === undefined ? undefined : { pixelRatio: texturePixelRatio, unlit }];
}
