/** What ../oseq/block-decoder.ts tells the kernel about a file and the block in hand. */
@unmanaged
export class BlockWork {
  step: f64;
  minX: f64;
  minY: f64;
  minZ: f64;
  maxX: f64;
  maxY: f64;
  maxZ: f64;

  // From the block's header.
  originX: f64;
  originY: f64;
  originZ: f64;
  codedBytes: i32;
  rawBytes: i32;
  firstIndex: u32;
  triangles: i32;
  vertices: i32;
  coding: i32;
  streams: usize;

  // The arrays of a `SequenceBlock`. Colours that the file lacks are 0.
  corners: usize;
  flags: usize;
  faceColours: usize;
  indices: usize;
  positions: usize;
  colours: usize;
  nonManifold: usize;

  // Room to work in.
  tables: usize;
  openEdges: usize;
  vertexWords: usize;
  /** A byte for each group of words: a running mean of its residuals' lengths, which chooses their table. */
  usualLengths: usize;
}
