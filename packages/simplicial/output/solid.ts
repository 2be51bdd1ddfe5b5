import type { ByteSink } from '../../mesh-io/index.js';
import type { EdgeLinks } from '../mesh/edge-links.js';
import type { VertexList } from './vertex-list.js';

/**
 * Tetrahedra to be written. Each has its first three corners counterclockwise as seen from the fourth, as VTK and
 * TetGen expect.
 */
export interface Solid {
  vertices: VertexList;
  links: EdgeLinks;
}

/** Writes whole numbers as text, each after a space. */
export function writeField(sink: ByteSink, value: number): void {
  sink.text(' ');
  sink.digits(value);
}

export function endLine(sink: ByteSink): void {
  sink.text('\n');
  sink.endRecord();
}
