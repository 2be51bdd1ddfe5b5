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
