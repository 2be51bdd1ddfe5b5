// Lets every command read an .oseq file, as triangles without their connectivity.
import type { TriangleBatch } from '../mesh.js';
import type { MeshFormat } from '../readers/format.js';
import { BLOCK_TRIANGLES } from '../source.js';
import { BATCH_TRIANGLES } from '../tables/face-reader.js';
import type { SequenceBlock } from './block.js';
import { isOseq, type OseqHeader } from './header.js';
import { openOseq, OseqReader, splitOseq, type OseqRange } from './oseq-reader.js';

interface Contents {
  header: OseqHeader;
  ranges: OseqRange[];
}

function copyTriangles(
  block: SequenceBlock,
  first: number,
  { colours, faceColours }: OseqHeader,
  batch: TriangleBatch,
): void {
  const { corners, positions } = block;
  const target = batch.positions;
  batch.count = Math.min(BATCH_TRIANGLES, block.triangles - first);
  for (let corner = 0; corner < 3 * batch.count; corner++) {
    const vertex = corners[3 * first + corner];
    target[3 * corner] = positions[3 * vertex];
    target[3 * corner + 1] = positions[3 * vertex + 1];
    target[3 * corner + 2] = positions[3 * vertex + 2];
    if (faceColours) batch.rows[corner] = block.faceColours[first + ((corner / 3) | 0)];
    else if (colours) batch.rows[corner] = block.colours[vertex];
  }
}

export const oseq: MeshFormat<Contents> = {
  name: 'OSEQ',
  extensions: ['.oseq'],
  recognises: isOseq,
  inspect({ path, name }) {
    const file = openOseq(path, name);
    return { header: file.header, ranges: splitOseq(file, BLOCK_TRIANGLES / 2) };
  },
  open({ header, ranges }, { file: { path } }) {
    const blocks = ranges.map((range) => ({
      path,
      from: range.from.byte,
      to: range.to.byte,
      triangles: range.to.triangles - range.from.triangles,
      range,
    }));
    return {
      header: { header, ranges: [] },
      blocks,
      up: header.up,
      colouring: header.faceColours ? 'face' : header.colours ? 'vertex' : 'none',
    };
  },
  read(part, arena, { batch, flush }) {
    const {
      path,
      name,
      range,
      header: { header },
    } = part as typeof part & { range: OseqRange };
    const reader = new OseqReader({ path, name, header }, arena, range);
    for (let block = reader.read(); block; block = reader.read()) {
      for (let first = 0; first < block.triangles; first += BATCH_TRIANGLES) {
        copyTriangles(block, first, header, batch);
        flush();
      }
    }
  },
};
