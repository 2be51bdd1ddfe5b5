import { joinRecords, RecordReader, RecordWriter, removePath, type Arena, type TaskKind } from '../../disk/index.js';
import type { Header } from '../../format/index.js';
import type { Box } from '../../geometry/index.js';
import { LATTICE_BITS } from '../grid.js';
import { clipToBox } from '../spool/clip.js';
import { renumber } from '../spool/rank-set.js';
import type { Spool } from '../spool/spool.js';
import type { CutPiece } from './cut-task.js';
import { boxOnLattice } from './selection.js';

export interface AssembleInput {
  header: Header;
  pieces: CutPiece[];
  box?: Box;
  prefix: string;
}

/**
 * Makes the pieces of a cut into one mesh, within the box, with no unused vertices. At full resolution there is nothing
 * to do.
 */
export const assembleTask: TaskKind<AssembleInput, Spool> = {
  name: 'simplify.assemble',
  module: import.meta.url,
  run({ header, pieces, box, prefix }, { arena }) {
    const [vertices, starts, faces] = (['vertices', 'starts', 'faces'] as const).map((kind) =>
      joinRecords(pieces.map((piece) => piece[kind])),
    );
    const scale = 2 ** (LATTICE_BITS - header.latticeDepth);
    // A file has one kind of colour or the other, and face colours would flatten those that vary across a face.
    const colouring = header.colouring === 'face' && !pieces.every(({ flat }) => flat) ? 'vertex' : header.colouring;
    let spool: Spool = {
      lattice: { origin: header.origin, step: header.step / scale },
      colouring,
      hasNormals: true,
      vertices,
      faces,
    };
    const advance = (next: Spool): void => {
      const kept = new Set([...next.vertices.paths, ...next.faces.paths]);
      for (const path of [...spool.vertices.paths, ...spool.faces.paths]) if (!kept.has(path)) removePath(path);
      spool = next;
    };
    const isCoarser = vertices.count < header.vertices;
    if (isCoarser)
      advance({
        ...spool,
        faces: renumber({ faces, members: starts, limit: header.vertices, prefix: `${prefix}.ranked` }, arena),
      });
    if (box)
      advance(
        clipToBox(
          spool,
          boxOnLattice(header, box).map((value) => value * scale),
          `${prefix}.clipped`,
          arena,
        ),
      );
    if (isCoarser || box) advance(dropUnused(spool, `${prefix}.used`, arena));
    return spool;
  },
};

function dropUnused(spool: Spool, prefix: string, arena: Arena): Spool {
  const reader = new RecordReader(spool.vertices, arena),
    writer = new RecordWriter(`${prefix}.vertices`, spool.vertices.words, arena);
  const faces = renumber(
    {
      faces: spool.faces,
      members: spool.faces,
      limit: spool.vertices.count,
      prefix: `${prefix}.faces`,
      onMembers(used) {
        for (let vertex = used.from; vertex < used.to; vertex++) {
          const at = reader.next();
          if (used.has(vertex)) writer.copy(reader.records, at);
        }
      },
    },
    arena,
  );
  return { ...spool, vertices: writer.finish(), faces };
}
