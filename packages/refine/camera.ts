// A camera, as the kernel takes it, is doubles in lattice units.

export const EYE = 0;
/** Three unit vectors. */
export const FORWARD = 3;
export const RIGHT = 6;
export const UP = 9;
/** The sine and the cosine of half the frustum's angle. */
export const HALF_WIDTH = 12;
export const HALF_HEIGHT = 14;
export const PIXELS_PER_RADIAN = 16;
export const TAU = 17;
/** 1 or 0. */
export const ISOTROPIC = 18;
/** A plane a, b, c, d in view space, of which a, b, c is a unit vector or zero. It hides where ax + by + cz + d > 0. */
export const CLIP = 19;
export const CAMERA_SIZE = 23;

/** Of the depth picture. */
export const MOST_DEPTH_SAMPLES = 256 * 160;
