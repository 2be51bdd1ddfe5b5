/** What a mesh says about itself, as plain JSON. It goes from the readers to the model's header and to the writers. */
export interface Metadata {
  /** The unit of the coordinates, such as `m`, `mm` or `ft`. */
  unit?: string;
  title?: string;
  /** The author, the copyright or the licence. */
  credit?: string;
  /** The coordinate reference system: `EPSG:32633`, or a PROJ string. */
  crs?: string;
  /** Comments from the input's header, one line each. */
  comments?: string[];
}

/** The units that `Metadata.unit` can name. */
export const METRES_PER_UNIT: Readonly<Record<string, number>> = {
  nm: 1e-9,
  um: 1e-6,
  mm: 1e-3,
  cm: 0.01,
  dm: 0.1,
  m: 1,
  km: 1000,
  in: 0.0254,
  ft: 0.3048,
  'us-ft': 1200 / 3937,
  yd: 0.9144,
  mi: 1609.344,
};
