import { OctolodError } from '../errors/index.js';

const NO_FACES = 'has no faces: it is a point cloud';

/** For points where a mesh was wanted. */
export function pointCloudError(name: string, points?: number): OctolodError {
  const count = points === undefined ? '' : ` of ${points} points`;
  return new OctolodError(
    'input',
    `${name} ${NO_FACES}${count}: make a surface of it first, with octolod triangulate or a scanning program`,
  );
}

/** Whether a file was in a format for points alone. It goes by the message, as errors from tasks keep little else. */
export const isPointCloudError = (error: unknown): boolean =>
  error instanceof OctolodError && error.message.includes(`${NO_FACES}:`);
