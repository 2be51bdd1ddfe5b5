// What the kernel writes for the host. `../batch.ts` says what the vertices' fields hold.

@unmanaged
export class FullVertex {
  x: f32;
  y: f32;
  z: f32;
  fromX: f32;
  fromY: f32;
  fromZ: f32;
  epoch: f32;
  normal: i32;
  colour: i32;
  fromNormal: i32;
  fromColour: i32;
}

@unmanaged
export class CompactVertex {
  position: i32;
  positionRest: i32;
  normals: i32;
  slide: i32;
  traits: i32;
  /** A vertex without paint ends here. */
  paint: i32;
  fromPaint: i32;
}

@unmanaged
export class BuiltBatch {
  /** x, y and z of its bounds. */
  lowest: v128;
  highest: v128;
  vertexCount: i32;
  triangleCount: i32;
  vertices: usize;
  indices: usize;
  /** Doubles: the first leaves of its vertices that lie outside its region. */
  outsideLeaves: usize;
  outsideCount: i32;
}
