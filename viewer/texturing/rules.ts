// Which level and which side a pixel shows. The worker fetches by these rules and the shader draws by them:
//
//   level = log2(level 0's texel / footprint) + SHARPNESS,   footprint = pixel · max(1, 1 / (MOST_STRETCH · cos θ))
//
// where θ is the angle between the surface's normal and the line of sight.

/** The whole part of `level` is shown, so a texel is 2^−SHARPNESS to 2^(1 − SHARPNESS) footprints wide. */
export const SHARPNESS = 0.9;
/** Over this much of `level` above a whole number, the coarser level fades out, so that no edge sweeps the surface. */
export const BLEND = 0.3;
/** A pixel on a slant is averaged by the shader's taps. Stretched more than this, it takes a coarser level too. */
export const MOST_STRETCH = 6;

/** Within this many cells of a brick's face, a point that its own brick cannot show looks in the next. */
export const REACH = 0.75;
/** A side's facing is the cosine of its angle to the normal. None is shown that has less than this. */
export const LEAST_FACING = 0.12;
/** The back of an open surface shows its front's texture. A side seen from behind counts for this share. */
export const BACK_FACING = 0.3;
