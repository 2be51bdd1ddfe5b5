import { RecordWriter, withModelFile, type Records, type TaskContext, type TaskKind } from '../../disk/index.js';
import {
  decodeNormal,
  NODE_WORDS,
  nodeLevel,
  nodeVolumeError,
  NORMAL_WORD,
  type Header,
  type Page,
} from '../../format/index.js';
import { MeshBuilder, type IndexedFormat, type IndexedMesh } from '../../mesh/index.js';
import { walkCut, type CutVisitor } from '../../refine/index.js';
import { sharesCellWithPrevious } from './level-cells.js';
import { ModelRows, schemaOf } from './model-rows.js';
import { criterionOf, nearBox, type NodeTest, type Selection } from './selection.js';

const PROGRESS_VERTICES = 2 ** 16;
const BALL = (4 * Math.PI) / 3;

export interface CutInput {
  path: string;
  selection: Selection;
  /** Takes the vertices whose first leaf is from `from` up to `to`, and the triangles that go with them. */
  from: number;
  to: number;
  pointType: IndexedFormat['pointType'];
  prefix: string;
}

export interface CutPiece {
  /** Its faces have leaf numbers for corners. */
  mesh: IndexedMesh;
  /** The first leaf of each vertex. */
  starts: Records;
  /** Whether every face has one colour of its own. */
  flat: boolean;
  /** Whether leaves were merged, so that some faces of the cut may repeat a vertex. */
  merged: boolean;
  /** Roughly, on the model's lattice: the area, and that times squared distance. */
  area: number;
  squaredError: number;
}

/** Lists a stretch of a cut. The stretches of any division, one after another, make the same files. */
export const cutTask: TaskKind<CutInput, CutPiece> = {
  name: 'simplify.cut',
  module: import.meta.url,
  run: (input, context) =>
    withModelFile(input.path, async (model) => {
      const lister = new CutLister(model.header, input, context);
      await walkCut(model, lister, { from: input.from, to: input.to });
      return lister.finish();
    }),
};

class CutLister implements CutVisitor {
  private readonly builder: MeshBuilder;
  private readonly vertexRows: ModelRows;
  private readonly faceRows: ModelRows;
  private readonly position = new Float64Array(3);
  private readonly starts: RecordWriter;
  private readonly criterion: NodeTest;
  private readonly isInside: NodeTest;
  /** The area, and the squared error. */
  private readonly sums = new Float64Array(2);
  private readonly progress: (fraction: number) => void;
  /** The cells of `selection.level` are 2^this lattice steps wide. Undefined where no leaves share one. */
  private readonly cellShift?: number;
  private flat = true;
  private merged = false;
  private expandedLevel = 0;

  constructor(
    private readonly header: Header,
    private readonly input: CutInput,
    { arena, progress }: TaskContext,
  ) {
    this.progress = progress;
    const format = { schema: schemaOf(header), pointType: input.pointType, hasNormals: true };
    this.builder = new MeshBuilder(input.prefix, format, arena);
    this.vertexRows = new ModelRows(header, 'vertex');
    this.faceRows = new ModelRows(header, 'face');
    this.starts = new RecordWriter(`${input.prefix}.starts`, 1, arena);
    const { level = Infinity } = input.selection;
    if (level < header.depth) this.cellShift = header.latticeDepth - level;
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
    const { builder, vertexRows, position, starts, sums, cellShift } = this;
    const { latticeDepth, origin, step, min, max } = this.header;
    const { nodes } = page,
      at = NODE_WORDS * node,
      first = page.firstLeaf[node];
    let end = node + 1;
    if (cellShift !== undefined) {
      if (sharesCellWithPrevious(page, node, cellShift)) return;
      while (sharesCellWithPrevious(page, end, cellShift)) end++;
      this.merged ||= end > node + 1;
    }
    if (starts.count % PROGRESS_VERTICES === 0)
      this.progress((first - this.input.from) / (this.input.to - this.input.from));
    // Merged leaves give their mean position, and the first one's normal and values.
    for (let axis = 0; axis < 3; axis++) {
      let sum = 0;
      for (let each = node; each < end; each++) sum += nodes[NODE_WORDS * each + axis];
      // Clamped, so that the lattice does not show on a model's flat sides.
      position[axis] = Math.max(min[axis], Math.min(max[axis], origin[axis] + step * (sum / (end - node))));
    }
    vertexRows.readNode(page, node);
    decodeNormal(nodes[at + NORMAL_WORD], builder.normals, builder.addVertex(position, 0, vertexRows.row, 0));
    starts.records[starts.reserve()] = first;
    if (!this.isInside(page, node)) return;
    // A node's error ε is defined by 4/3 π ε³ = area · distance, and its area is about width².
    const isLeaf = page.leafCount[node] === 1;
    const width = 1 << (latticeDepth - (isLeaf ? this.expandedLevel + 1 : nodeLevel(nodes, at)));
    const error = nodeVolumeError(nodes, at),
      volume = BALL * error * error * error;
    sums[0] += width * width;
    if (!isLeaf) sums[1] += Math.min(volume / width, width * width) ** 2;
  }

  triangles(page: Page, first: number, end: number): void {
    const { builder, faceRows } = this;
    const { corners, repeats, faceColours } = page;
    for (let triangle = first, at = 3 * first; triangle < end; triangle++, at += 3) {
      if (faceColours[triangle] === 0) this.flat = false;
      faceRows.readTriangle(page, triangle);
      for (let copy = 0; copy <= repeats[triangle]; copy++)
        builder.addFace(corners[at], corners[at + 1], corners[at + 2], faceRows.row, 0);
    }
  }

  finish(): CutPiece {
    return {
      mesh: this.builder.finish(),
      starts: this.starts.finish(),
      flat: this.flat,
      merged: this.merged,
      area: this.sums[0],
      squaredError: this.sums[1],
    };
  }
}
