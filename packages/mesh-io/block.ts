/** The bytes `from` up to `to` of a file. */
export interface Span {
  from: number;
  to: number;
}

/** Bytes that hold at most 65,536 triangles, and can be read alone. */
export interface Block extends Span {
  path: string;
  triangles: number;
}
