import type { Arena } from '../../disk/index.js';
import type { SequenceBlock } from './block.js';
import {
  CORNER_TABLE,
  FACE_COLOUR_TABLE,
  FIRST_DISTANCE,
  FROM_EARLIER_BLOCK,
  GATE_AT_SECOND,
  GATE_AT_THIRD,
  GATE_ELSEWHERE,
  GATE_TABLE,
  INDEX_TABLE,
  NO_GATE,
  NON_MANIFOLD,
  NUMBER_LENGTHS,
  ON_GRID,
  RESIDUAL_TABLES,
  THIRD_AFTER,
  THIRD_BEFORE,
  THIRD_NEW,
  THIRD_STATED,
  VERTEX_WORDS,
} from './constants.js';
import type { SequenceTraits } from './header.js';
import { colourChange, OpenEdges } from './prediction.js';
import { bitLength, SymbolWriter, zigzag } from './symbols.js';
import { VertexWords } from './vertex-words.js';

/** Codes one block. Each step has its counterpart in ../assembly/oseq-block.ts. */
export class BlockEncoder {
  readonly vertexWords: VertexWords;
  private readonly target: SymbolWriter;
  private readonly edges: OpenEdges;
  /** A running mean of the residuals' lengths in each group of words, which chooses their table. */
  private readonly usualLengths = new Int32Array(3);
  private wordCount = 0;
  private seen = 0;
  private earlierIndex = 0;

  constructor(
    private readonly traits: SequenceTraits,
    arena: Arena,
  ) {
    this.vertexWords = new VertexWords(traits.step, traits.colours, arena);
    this.target = new SymbolWriter(arena);
    this.edges = new OpenEdges(arena);
  }

  /** Returns the block's two streams, valid until the next call. */
  encode(block: SequenceBlock): [coded: Uint8Array, raw: Uint8Array] {
    this.vertexWords.pack(block);
    this.wordCount = this.vertexWords.count;
    this.usualLengths.fill(0);
    this.seen = this.earlierIndex = 0;
    this.writeTriangles(block);
    if (this.vertexWords.coding === ON_GRID) this.vertexWords.writeOffGrid(block, this.target);
    if (this.traits.faceColours) this.writeFaceColours(block);
    return this.target.finish();
  }

  private writeTriangles(block: SequenceBlock): void {
    const { target, edges } = this;
    const { after, before, opposite } = edges;
    const { corners, flags, triangles } = block;
    for (let triangle = 0, context = 0; triangle < triangles; triangle++) {
      const at = 3 * triangle,
        a = corners[at],
        b = corners[at + 1],
        c = corners[at + 2];
      let gate = NO_GATE,
        third = THIRD_STATED;
      if (b < this.seen && after[b] === a) {
        gate = b === corners[at - 2] ? GATE_AT_SECOND : b === corners[at - 1] ? GATE_AT_THIRD : GATE_ELSEWHERE;
        if (c === this.seen) third = freshCorner(block, c) === 0 ? THIRD_NEW : THIRD_STATED;
        else third = c === before[b] ? THIRD_BEFORE : c === after[a] ? THIRD_AFTER : THIRD_STATED;
      }
      target.symbol(context, gate | (third << 2) | (flags[triangle] << 4));
      if (gate === NO_GATE) {
        const latest = this.seen - 1;
        if (this.writeCorner(block, a)) this.writeVertex(latest, latest, latest);
        if (this.writeCorner(block, b)) this.writeVertex(a, a, a);
        if (this.writeCorner(block, c)) this.writeVertex(b, b, b);
      } else {
        if (gate === GATE_ELSEWHERE) target.number(GATE_TABLE, this.seen - 1 - b);
        if (third === THIRD_NEW || (third === THIRD_STATED && this.writeCorner(block, c)))
          this.writeVertex(a, b, opposite[b]);
      }
      edges.addTriangle(a, b, c, flags[triangle]);
      context = third;
    }
  }

  /** Returns whether the vertex's words must follow. */
  private writeCorner(block: SequenceBlock, vertex: number): boolean {
    if (vertex < this.seen) {
      this.target.number(CORNER_TABLE, FIRST_DISTANCE + this.seen - 1 - vertex);
      return false;
    }
    const corner = freshCorner(block, vertex);
    this.target.number(CORNER_TABLE, corner);
    if (corner & FROM_EARLIER_BLOCK) {
      this.target.number(INDEX_TABLE, zigzag(block.indices[vertex] - this.earlierIndex));
      this.earlierIndex = block.indices[vertex] | 0;
    }
    return true;
  }

  /** Writes the next vertex as its difference from a + b − d. */
  private writeVertex(a: number, b: number, d: number): void {
    const { target, usualLengths, wordCount } = this;
    const { words } = this.vertexWords;
    const vertex = this.seen++;
    for (let group = 0, word = 0; word < wordCount; group++) {
      let usual = usualLengths[group];
      for (const end = word + 3; word < end; word++) {
        const predicted =
          vertex === 0
            ? 0
            : words[VERTEX_WORDS * a + word] + words[VERTEX_WORDS * b + word] - words[VERTEX_WORDS * d + word];
        const residual = zigzag((words[VERTEX_WORDS * vertex + word] - predicted) | 0);
        target.number(RESIDUAL_TABLES + NUMBER_LENGTHS * group + usual, residual);
        usual = (usual + bitLength(residual)) >> 1;
      }
      usualLengths[group] = usual;
    }
    this.edges.addVertex(vertex);
  }

  private writeFaceColours({ faceColours, triangles }: SequenceBlock): void {
    for (let triangle = 0, previous = 0; triangle < triangles; previous = faceColours[triangle++]) {
      const change = colourChange(faceColours[triangle], previous);
      for (let shift = 24; shift > 0; shift -= 8)
        this.target.number(FACE_COLOUR_TABLE, zigzag((change << shift) >> 24));
    }
  }
}

function freshCorner({ indices, firstIndex, nonManifold }: SequenceBlock, vertex: number): number {
  return (indices[vertex] < firstIndex ? FROM_EARLIER_BLOCK : 0) | (nonManifold[vertex] ? NON_MANIFOLD : 0);
}
