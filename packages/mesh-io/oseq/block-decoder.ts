import type { Arena } from '../../disk/index.js';
import { MalformedBlock } from './bits.js';
import type { SequenceBlock } from './block.js';
import type { BlockHeader, OseqHeader } from './header.js';
import {
  changedColour,
  FIRST_DISTANCE,
  FROM_EARLIER_BLOCK,
  GATE_AT_SECOND,
  GATE_ELSEWHERE,
  NO_GATE,
  NON_MANIFOLD,
  OpenEdges,
  THIRD_AFTER,
  THIRD_BEFORE,
  THIRD_NEW,
} from './prediction.js';
import {
  bitLength,
  CORNER_TABLE,
  FACE_COLOUR_TABLE,
  GATE_TABLE,
  INDEX_TABLE,
  LARGEST_STREAM,
  NUMBER_LENGTHS,
  RESIDUAL_TABLES,
  SymbolReader,
  unzigzag,
} from './symbols.js';
import { ON_GRID, VERTEX_WORDS, VertexWords } from './vertex-words.js';

/** More than is read between two checks for the end of a stream. */
const SLACK_BYTES = 1024;

/** Decodes any bytes in bounded time: to a block whose corners and positions are in range, or to `MalformedBlock`. */
export class BlockDecoder {
  /** Put the block's two streams here. */
  readonly bytes: Uint8Array;
  private readonly source: SymbolReader;
  private readonly vertexWords: VertexWords;
  private readonly edges: OpenEdges;
  private readonly usualLengths = new Int32Array(3);
  private wordCount = 0;
  private seen = 0;
  private earlierIndex = 0;

  constructor(
    private readonly file: OseqHeader,
    arena: Arena,
  ) {
    this.bytes = arena.uint8(2 * LARGEST_STREAM + SLACK_BYTES);
    this.source = new SymbolReader(this.bytes, arena);
    this.vertexWords = new VertexWords(file.step, file.colours, arena);
    this.edges = new OpenEdges(arena);
  }

  /** Returns how many vertices are new. */
  decode(header: BlockHeader, block: SequenceBlock): number {
    const { source, vertexWords } = this;
    block.triangles = header.triangles;
    block.vertices = header.vertices;
    block.firstIndex = header.firstIndex;
    vertexWords.coding = header.coding;
    vertexWords.origin.set(header.origin);
    this.wordCount = vertexWords.count;
    this.usualLengths.fill(0);
    this.seen = this.earlierIndex = 0;
    // No real vertex has this number, so it marks those that are new until they are counted.
    block.indices.fill(block.firstIndex, 0, block.vertices);
    block.nonManifold.fill(0, 0, block.vertices);
    source.open(header.codedBytes, header.rawBytes);
    this.readTriangles(block);
    if (this.seen !== block.vertices)
      throw new MalformedBlock(`it has ${this.seen} vertices, expected ${block.vertices}`);
    vertexWords.unpack(block);
    if (header.coding === ON_GRID) vertexWords.readOffGrid(block, source);
    if (this.file.faceColours) this.readFaceColours(block);
    source.checkEnd();
    checkBounds(block, this.file);
    return numberNewVertices(block);
  }

  private readTriangles(block: SequenceBlock): void {
    const { source, edges } = this;
    const { after, before, opposite } = edges;
    const { corners, flags, triangles } = block;
    for (let triangle = 0, third = 0, b = -1, c = -1; triangle < triangles; triangle++) {
      const move = source.symbol(third),
        gate = move & 3;
      third = (move >> 2) & 3;
      let a: number;
      if (gate === NO_GATE) {
        const latest = this.seen - 1;
        a = this.readCorner(block, latest, latest, latest);
        b = this.readCorner(block, a, a, a);
        c = this.readCorner(block, b, b, b);
      } else {
        if (gate !== GATE_AT_SECOND) b = gate === GATE_ELSEWHERE ? this.seen - 1 - source.number(GATE_TABLE) : c;
        if (b < 0 || b >= this.seen) throw new MalformedBlock('a gate is out of range');
        a = after[b];
        if (third === THIRD_NEW) c = this.readVertex(block, a, b, opposite[b]);
        else
          c =
            third === THIRD_BEFORE
              ? before[b]
              : third === THIRD_AFTER
                ? after[a]
                : this.readCorner(block, a, b, opposite[b]);
      }
      if (a === b || b === c || c === a) throw new MalformedBlock('a triangle repeats a vertex');
      corners[3 * triangle] = a;
      corners[3 * triangle + 1] = b;
      corners[3 * triangle + 2] = c;
      flags[triangle] = move >> 4;
      edges.addTriangle(a, b, c, move >> 4);
      source.checkEnd();
    }
  }

  private readCorner(block: SequenceBlock, a: number, b: number, d: number): number {
    const corner = this.source.number(CORNER_TABLE);
    if (corner < 0 || corner >= FIRST_DISTANCE + this.seen) throw new MalformedBlock('a corner is out of range');
    if (corner >= FIRST_DISTANCE) return this.seen - 1 - (corner - FIRST_DISTANCE);
    if (corner & FROM_EARLIER_BLOCK) {
      this.earlierIndex = (this.earlierIndex + unzigzag(this.source.number(INDEX_TABLE))) | 0;
      if (this.earlierIndex >>> 0 >= block.firstIndex) throw new MalformedBlock('a vertex number is out of range');
    }
    const vertex = this.readVertex(block, a, b, d);
    if (corner & FROM_EARLIER_BLOCK) block.indices[vertex] = this.earlierIndex;
    if (corner & NON_MANIFOLD) block.nonManifold[vertex] = 1;
    return vertex;
  }

  private readVertex(block: SequenceBlock, a: number, b: number, d: number): number {
    const { source, usualLengths, wordCount } = this;
    const { words } = this.vertexWords;
    const vertex = this.seen++;
    if (vertex === block.vertices) throw new MalformedBlock(`it has more than its ${vertex} vertices`);
    for (let group = 0, word = 0; word < wordCount; group++) {
      let usual = usualLengths[group];
      for (const end = word + 3; word < end; word++) {
        const predicted =
          vertex === 0
            ? 0
            : words[VERTEX_WORDS * a + word] + words[VERTEX_WORDS * b + word] - words[VERTEX_WORDS * d + word];
        const residual = source.number(RESIDUAL_TABLES + NUMBER_LENGTHS * group + usual);
        words[VERTEX_WORDS * vertex + word] = predicted + unzigzag(residual);
        usual = (usual + bitLength(residual)) >> 1;
      }
      usualLengths[group] = usual;
    }
    this.edges.addVertex(vertex);
    return vertex;
  }

  private readFaceColours({ faceColours, triangles }: SequenceBlock): void {
    for (let triangle = 0, colour = 0; triangle < triangles; triangle++) {
      let change = 0;
      for (let shift = 0; shift < 24; shift += 8)
        change |= (unzigzag(this.source.number(FACE_COLOUR_TABLE)) & 255) << shift;
      faceColours[triangle] = colour = changedColour(colour, change);
      this.source.checkEnd();
    }
  }
}

/** Readers size their grids from the header's box, so nothing may lie outside it. */
function checkBounds({ positions, vertices }: SequenceBlock, { min, max }: OseqHeader): void {
  for (let axis = 0; axis < 3; axis++) {
    const least = min[axis],
      most = max[axis];
    for (let at = axis; at < 3 * vertices; at += 3) {
      if (!(positions[at] >= least && positions[at] <= most))
        throw new MalformedBlock('a vertex lies outside the bounding box');
    }
  }
}

function numberNewVertices({ indices, vertices, firstIndex }: SequenceBlock): number {
  let count = 0;
  for (let vertex = 0; vertex < vertices; vertex++) if (indices[vertex] === firstIndex) indices[vertex] += count++;
  return count;
}
