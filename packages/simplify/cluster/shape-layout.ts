// A cell's sums, as doubles. The kernel adds to them, and `ShapeSums` reads them.

// After its quadric's ten, a cell sums these over the triangle corners in it. Its lowest corner is the origin.
export const CORNERS = 10;
export const POSITION = CORNERS + 1;
// Each directed edge p → q with an end in the cell adds its direction q − p and its moment p × q (its Plücker
// coordinates). Those of an edge with two triangles cancel, which leaves the line that the border follows, at a
// fraction of the cost of a plane per edge.
export const DIRECTION = POSITION + 3;
export const MOMENT = DIRECTION + 3;
export const SHAPE_SIZE = MOMENT + 3;

/** 2^40. It keeps the sums of the largest cells within the range of the 32-bit floats that carry them. */
export const AREA_UNIT = 1.099511627776e12;
/** A triangle's normal and weight, while it is being added. */
export const PLANE_BYTES = 32;
