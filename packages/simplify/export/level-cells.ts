// A bucket's children are its leaves, so a cut at a level can have several vertices in one cell of that level. Export
// promises one, and merges them here.
import { RecordReader, RecordWriter, type Arena, type Records } from '../../disk/index.js';
import { NODE_WORDS, type Page } from '../../format/index.js';

/** Whether `node` and the one before it are neighbouring leaves in one cell, whose side is 2^`shift` lattice steps. */
export function sharesCellWithPrevious(page: Page, node: number, shift: number): boolean {
  const { nodes, leafCount, firstLeaf } = page;
  if (node < 1 || node >= page.nodeCount || leafCount[node] !== 1 || leafCount[node - 1] !== 1) return false;
  if (firstLeaf[node] !== firstLeaf[node - 1] + 1) return false;
  let differing = 0;
  for (let at = NODE_WORDS * node, end = at + 3; at < end; at++) differing |= nodes[at] ^ nodes[at - NODE_WORDS];
  return differing >> shift === 0;
}

/** The faces that still have three different corners. */
export function withoutCollapsed(faces: Records, path: string, arena: Arena): Records {
  const mark = arena.mark();
  const [reader, writer] = [new RecordReader(faces, arena), new RecordWriter(path, faces.words, arena)];
  const { records } = reader;
  for (let face = 0; face < faces.count; face++) {
    const at = reader.next();
    if (records[at] === records[at + 1] || records[at + 1] === records[at + 2] || records[at + 2] === records[at])
      continue;
    for (let word = 0, to = writer.reserve(); word < faces.words; word++)
      writer.records[to + word] = records[at + word];
  }
  const kept = writer.finish();
  arena.release(mark);
  return kept;
}
