// TetGen's .node and .ele files, numbered from 1. A colour becomes three point attributes.
import type { Arena } from '../../disk/index.js';
import { ByteSink } from '../../mesh-io/index.js';
import { endLine, writeField, type Solid } from './solid.js';

export function writeTetgen(
  { vertices: { coordinates, labels, numbers, colours }, links }: Solid,
  [nodePath, elementPath]: string[],
  arena: Arena,
): void {
  const nodes = new ByteSink(nodePath, arena);
  nodes.text(`${labels.length} 3 ${colours ? 3 : 0} 0\n`);
  for (let vertex = 0; vertex < labels.length; vertex++) {
    nodes.digits(vertex + 1);
    nodes.text(' ');
    nodes.vectorText(coordinates, 3 * labels[vertex], true);
    for (let shift = 0; colours && shift < 24; shift += 8) writeField(nodes, (colours[vertex] >> shift) & 255);
    endLine(nodes);
  }
  nodes.finish();

  const elements = new ByteSink(elementPath, arena);
  elements.text(`${links.count} 4 0\n`);
  let written = 0;
  links.forEach((a, b, c, d) => {
    elements.digits(++written);
    writeField(elements, numbers[a] + 1);
    writeField(elements, numbers[b] + 1);
    writeField(elements, numbers[c] + 1);
    writeField(elements, numbers[d] + 1);
    endLine(elements);
  });
  elements.finish();
}
