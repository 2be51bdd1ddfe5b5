import { RecordWriter, withModelFile, type Records, type TaskContext, type TaskKind } from '../../disk/index.js';
import {
  NODE_WORDS,
  nodeColour,
  nodeVolumeError,
  nodeLevel,
  NORMAL_WORD,
  OWN_COLOUR,
  type Header,
  type Page,
} from '../../format/index.js';
import { walkCut, type CutVisitor } from '../../refine/index.js';
import { LATTICE_BITS } from '../grid.js';
import { faceWords, SPOOLED_VERTEX_WORDS } from '../spool/spool.js';
import { criterionOf, nearBox, type NodeTest, type Selection } from './selection.js';

const PROGRESS_VERTICES = 2 ** 16;
const BALL = (4 * Math.PI) / 3;

export interface CutInput {
  path: string;
  selection: Selection;
  /** Takes the vertices whose first leaf is from `from` up to `to`, and the triangles that go with them. */
  from: number;
  to: number;
  prefix: string;
}

export interface CutPiece {
  vertices: Records;
  /** The first leaf of each vertex. */
  starts: Records;
  /** With leaf numbers for corners. */
  faces: Records;
  /** Whether every face has one colour of its own. */
  flat: boolean;
  /** Roughly, on the model's lattice: the area, and that times squared distance. */
  area: number;
  squaredError: number;
}

/** Spools a stretch of a cut. The stretches of any division, one after another, make the same files. */
export const cutTask: TaskKind<CutInput, CutPiece> = {
  name: 'simplify.cut',
  module: import.meta.url,
  run: (input, context) =>
    withModelFile(input.path, async (model) => {
      const spooler = new CutSpooler(model.header, input, context);
      await walkCut(model, spooler, { from: input.from, to: input.to });
      return spooler.finish();
    }),
};

class CutSpooler implements CutVisitor {
  private readonly vertices: RecordWriter;
  private readonly starts: RecordWriter;
  private readonly faces: RecordWriter;
  private readonly criterion: NodeTest;
  private readonly isInside: NodeTest;
  /** The area, and the squared error. */
  private readonly sums = new Float64Array(2);
  private readonly progress: (fraction: number) => void;
  private flat = true;
  private expandedLevel = 0;

  constructor(
    private readonly header: Header,
    private readonly input: CutInput,
    { arena, progress }: TaskContext,
  ) {
    this.progress = progress;
    this.vertices = new RecordWriter(`${input.prefix}.vertices`, SPOOLED_VERTEX_WORDS, arena);
    this.starts = new RecordWriter(`${input.prefix}.starts`, 1, arena);
    this.faces = new RecordWriter(`${input.prefix}.faces`, faceWords(header.colouring), arena);
    this.criterion = criterionOf(header, input.selection);
    this.isInside = nearBox(header, input.selection.box, 0);
  }

  expands(page: Page, node: number): boolean {
    return this.criterion(page, node);
  }

  expanded({ nodes }: Page, node: number): void {
    this.expandedLevel = nodeLevel(nodes, NODE_WORDS * node);
  }

  vertex(page: Page, node: number): void {
    const {
      vertices,
      starts,
      sums,
      header: { latticeDepth },
    } = this;
    const { nodes } = page,
      at = NODE_WORDS * node,
      first = page.firstLeaf[node];
    if (vertices.count % PROGRESS_VERTICES === 0)
      this.progress((first - this.input.from) / (this.input.to - this.input.from));
    const to = vertices.reserve();
    for (let axis = 0; axis < 3; axis++)
      vertices.records[to + axis] = nodes[at + axis] << (LATTICE_BITS - latticeDepth);
    vertices.records[to + 3] = nodeColour(nodes, at);
    vertices.records[to + 4] = nodes[at + NORMAL_WORD];
    starts.records[starts.reserve()] = first;
    if (!this.isInside(page, node)) return;
    // A node's error is the radius of a ball whose volume is its area times its distance from the surface.
    const isLeaf = page.leafCount[node] === 1;
    const width = 1 << (latticeDepth - (isLeaf ? this.expandedLevel + 1 : nodeLevel(nodes, at)));
    const error = nodeVolumeError(nodes, at),
      volume = BALL * error * error * error;
    sums[0] += width * width;
    if (!isLeaf) sums[1] += Math.min(volume / width, width * width) ** 2;
  }

  triangles({ corners, repeats, faceColours }: Page, first: number, end: number): void {
    const { faces } = this,
      { records } = faces,
      coloured = this.header.colouring === 'face';
    for (let triangle = first; triangle < end; triangle++) {
      if (faceColours[triangle] === 0) this.flat = false;
      for (let copy = 0; copy <= repeats[triangle]; copy++) {
        const to = faces.reserve();
        records[to] = corners[3 * triangle];
        records[to + 1] = corners[3 * triangle + 1];
        records[to + 2] = corners[3 * triangle + 2];
        if (coloured) records[to + 3] = faceColours[triangle] & (OWN_COLOUR - 1);
      }
    }
  }

  finish(): CutPiece {
    return {
      vertices: this.vertices.finish(),
      starts: this.starts.finish(),
      faces: this.faces.finish(),
      flat: this.flat,
      area: this.sums[0],
      squaredError: this.sums[1],
    };
  }
}
