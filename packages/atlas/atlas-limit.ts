import { OctolodError } from '../errors/index.js';

/** A copy cannot have baked images, though it could be made without. */
export class AtlasLimitError extends OctolodError {
  constructor(
    readonly reason: string,
    remedy: string,
  ) {
    super('limit', `${reason}: ${remedy}`);
  }
}
