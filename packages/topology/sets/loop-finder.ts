import type { Arena } from '../../disk/index.js';

/** A walk chooses its next edge among at most this many, so that a hub does not take quadratic time. */
const CHOICES = 8;
export const NO_END = -1;

/** Takes the walk that leaves by `ends[from]` up to `ends[to]`. */
export type WalkVisitor = (ends: Int32Array, from: number, to: number) => void;

/**
 * Splits a graph into loops that pass no vertex twice, and chains of what is left. An edge is a pair of numbered ends.
 */
export class LoopFinder {
  // Per end:
  private readonly vertexOf: Int32Array;
  private readonly twins: Int32Array;
  private readonly nextAtVertex: Int32Array;
  private readonly walked: Uint8Array;
  // Per vertex:
  private readonly firstEnd: Int32Array;
  private readonly placeOnPath: Int32Array;
  private readonly path: Int32Array;
  /** One end of each edge that is in no loop. */
  private readonly leftOver: Int32Array;
  private leftOverCount = 0;
  private vertices = 0;

  /** `score` rates leaving by an end after arriving by another, or by `NO_END`. */
  constructor(
    { ends, vertices }: { ends: number; vertices: number },
    private readonly score: (end: number, arrival: number) => number,
    arena: Arena,
  ) {
    [this.vertexOf, this.twins, this.nextAtVertex] = [arena.int32(ends), arena.int32(ends), arena.int32(ends)];
    [this.firstEnd, this.placeOnPath] = [arena.int32(vertices), arena.int32(vertices)];
    [this.path, this.leftOver] = [arena.int32(ends >> 1), arena.int32(ends >> 1)];
    this.walked = arena.uint8(ends);
  }

  clear(): void {
    this.vertices = this.leftOverCount = 0;
  }

  /** `twin` is the edge's other end, which must be added too. */
  addEnd(end: number, vertex: number, twin: number): void {
    for (; this.vertices <= vertex; this.vertices++)
      this.firstEnd[this.vertices] = this.placeOnPath[this.vertices] = NO_END;
    this.vertexOf[end] = vertex;
    this.twins[end] = twin;
    this.walked[end] = 0;
    this.nextAtVertex[end] = this.firstEnd[vertex];
    this.firstEnd[vertex] = end;
  }

  visitLoops(visit: WalkVisitor): void {
    for (let vertex = 0; vertex < this.vertices; vertex++) this.walkLoops(vertex, visit);
  }

  /** After `visitLoops`. What is left is a forest, so each chain starts at a vertex with an odd number of edges. */
  visitChains(visit: WalkVisitor): void {
    const { vertexOf, twins, path, placeOnPath: odd } = this;
    this.firstEnd.fill(NO_END, 0, this.vertices);
    odd.fill(0, 0, this.vertices);
    for (let at = 0; at < 2 * this.leftOverCount; at++) {
      const end = at & 1 ? twins[this.leftOver[at >> 1]] : this.leftOver[at >> 1];
      this.addEnd(end, vertexOf[end], twins[end]);
      odd[vertexOf[end]] ^= 1;
    }
    for (let start = 0; start < this.vertices; start++) {
      if (!odd[start]) continue;
      let length = 0;
      for (let end = this.takeEnd(start, NO_END); end !== NO_END; end = this.takeEnd(vertexOf[twins[end]], twins[end]))
        path[length++] = end;
      odd[vertexOf[twins[path[length - 1]]]] = 0;
      visit(path, 0, length);
    }
  }

  private walkLoops(start: number, visit: WalkVisitor): void {
    const { vertexOf, placeOnPath, path } = this;
    for (let vertex = start, arrival = NO_END, length = 0; ;) {
      const end = this.takeEnd(vertex, arrival);
      if (end === NO_END) {
        placeOnPath[vertex] = NO_END;
        if (length === 0) return;
        this.leftOver[this.leftOverCount++] = path[--length];
        vertex = vertexOf[path[length]];
        arrival = length > 0 ? this.twins[path[length - 1]] : NO_END;
        continue;
      }
      placeOnPath[vertex] = length;
      path[length++] = end;
      arrival = this.twins[end];
      vertex = vertexOf[arrival];
      const from = placeOnPath[vertex];
      if (from === NO_END) continue;
      visit(path, from, length);
      while (length > from) placeOnPath[vertexOf[path[--length]]] = NO_END;
    }
  }

  /** Picks the best edge not yet walked, and drops walked ones from the vertex's list as it meets them. */
  private takeEnd(vertex: number, arrival: number): number {
    const { firstEnd, nextAtVertex, walked } = this;
    let best = NO_END;
    for (
      let end = firstEnd[vertex], previous = NO_END, bestScore = -1, choices = 0;
      end !== NO_END && choices < CHOICES;
      end = nextAtVertex[end]
    ) {
      if (walked[end]) {
        if (previous === NO_END) firstEnd[vertex] = nextAtVertex[end];
        else nextAtVertex[previous] = nextAtVertex[end];
        continue;
      }
      const score = this.score(end, arrival);
      if (score > bestScore) {
        best = end;
        bestScore = score;
      }
      previous = end;
      choices++;
    }
    if (best !== NO_END) walked[best] = walked[this.twins[best]] = 1;
    return best;
  }
}
