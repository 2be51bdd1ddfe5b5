import type { Span } from '../source.js';
import { describeBadIndex, describeLargeFace, HAS_TEXTURE, MOST_CORNERS } from '../tables/layout.js';
import { NO_COLOUR, type TableWriter } from '../tables/table-writer.js';
import type { TriangleLines } from '../text/plain-lines.js';
import { LOWER_CASE, type Scanner } from '../text/scanner.js';
import { PaintReader, readPaint } from './obj-paint.js';

const SPACE = 32,
  HASH = 35,
  SLASH = 47,
  BACKSLASH = 92,
  LETTER_F = 102,
  LETTER_T = 116,
  LETTER_V = 118;
const MOST_NAMES = 2 ** 16;

const UNUSED = Object.entries({
  l: 'lines',
  p: 'points',
  curv: 'curves',
  curv2: 'curves',
  surf: 'free-form surfaces',
  vc: 'vc colours',
});

enum Line {
  Vertex,
  Uv,
  Face,
  Other,
}

export interface ObjCounts {
  vertices: number;
  uvs: number;
  faces: number;
}

export interface ObjTally extends ObjCounts {
  /** Whether a vertex has a colour. */
  coloured: boolean;
  /** How many colours its `#MRGB` lines hold. */
  painted: number;
  normals: boolean;
  /** How many `g` and `o` lines it has. */
  groups: number;
  /** What else it holds that is not read. */
  unused: string[];
  libraries: string[];
  /** The materials used, each once, and the one in force at the end. */
  materials: string[];
  lastMaterial?: string;
}

/** A material's style for faces with texture coordinates, and for those without. */
export type Styles = [mapped: number, plain: number];

export interface ObjPlan {
  span: Span;
  before: ObjCounts;
  /** `uvs` is 0 if they are not needed. */
  total: ObjCounts;
  styles: [material: string, styles: Styles][];
  firstStyles: Styles;
  /** The file of colours from `collectPaint`. */
  paint?: string;
}

/** Takes the keyword of the lines that make up most of a file. */
function classify(scanner: Scanner): Line {
  const { bytes, at } = scanner;
  const letter = bytes[at] | LOWER_CASE;
  if (bytes[at + 1] <= SPACE && (letter === LETTER_V || letter === LETTER_F)) {
    scanner.at++;
    return letter === LETTER_V ? Line.Vertex : Line.Face;
  }
  if (letter !== LETTER_V || (bytes[at + 1] | LOWER_CASE) !== LETTER_T || bytes[at + 2] > SPACE) return Line.Other;
  scanner.at += 2;
  return Line.Uv;
}

export function tallyObj(scanner: Scanner): ObjTally {
  const libraries = new Set<string>();
  const materials = new Set<string>();
  let vertices = 0,
    uvs = 0,
    faces = 0,
    painted = 0,
    groups = 0,
    normals = false,
    coloured = false;
  const unused = new Set<string>();
  scanner.onComment = () => readPaint(scanner, () => painted++);
  let lastMaterial: string | undefined;
  for (; scanner.nextWord(); scanner.skipLine()) {
    const keyword = scanner.bytes[scanner.at];
    const plain = keyword === LETTER_F || (keyword === LETTER_V && vertices > 0) ? scanner.plain.skip(keyword) : 0;
    if (keyword === LETTER_F) faces += plain;
    else vertices += plain;
    if (plain > 0) continue;
    const line = classify(scanner);
    if (line === Line.Face) faces++;
    else if (line === Line.Uv) uvs++;
    else if (line === Line.Vertex) {
      if (vertices++ === 0) coloured = scanner.readNumbers(0, 6) === 6;
    } else if (scanner.accept('vn')) normals = true;
    else if (scanner.accept('usemtl')) materials.add((lastMaterial = scanner.readName()));
    else if (scanner.accept('mtllib')) libraries.add(scanner.readName());
    else if (scanner.accept('g') || scanner.accept('o')) groups++;
    else for (const [word, thing] of UNUSED) if (scanner.accept(word)) unused.add(thing);
    if (line === Line.Other && materials.size + libraries.size > MOST_NAMES)
      scanner.fail(`there are more than ${MOST_NAMES} materials`);
  }
  return {
    vertices,
    uvs,
    faces,
    coloured,
    painted,
    normals,
    groups,
    unused: [...unused],
    libraries: [...libraries],
    materials: [...materials],
    lastMaterial,
  };
}

export class ObjParser {
  private readonly styles: Map<string, Styles>;
  private mappedStyle: number;
  private plainStyle: number;
  /** Counted from 1, like everything in OBJ. */
  private face: number;
  /** The numbers on the last vertex's line. */
  private columns = 3;
  private readonly triangleLines: TriangleLines;
  private paint?: PaintReader;

  constructor(
    private readonly scanner: Scanner,
    private readonly plan: ObjPlan,
    private readonly tables: TableWriter,
  ) {
    this.styles = new Map(plan.styles);
    [this.mappedStyle, this.plainStyle] = plan.firstStyles;
    this.face = plan.before.faces;
    this.triangleLines = { keyword: LETTER_F, first: 1, vertices: plan.total.vertices, extras: 2 };
  }

  parse(): void {
    const { paint, before } = this.plan;
    this.paint = paint === undefined ? undefined : new PaintReader(paint, before.vertices);
    try {
      this.parseLines();
    } finally {
      this.paint?.close();
    }
  }

  private parseLines(): void {
    const { scanner } = this;
    const wantsUvs = this.plan.total.uvs > 0;
    for (; scanner.nextWord(); scanner.skipLine()) {
      const keyword = scanner.bytes[scanner.at];
      if (keyword === LETTER_V ? this.takePlainVertices() : keyword === LETTER_F && this.takePlainTriangles()) continue;
      const line = classify(scanner);
      if (line === Line.Face) this.parseFace();
      else if (line === Line.Vertex) this.parseVertex();
      else if (line === Line.Uv && wantsUvs) this.parseUv();
      else if (line === Line.Other && scanner.accept('usemtl'))
        [this.mappedStyle, this.plainStyle] = this.styles.get(scanner.readName()) ?? [0, 0];
    }
  }

  private takePlainVertices(): boolean {
    const {
      scanner: { plain },
      columns,
    } = this;
    const count = plain.readDecimals(LETTER_V, columns);
    for (let at = 0; at < columns * count; at += columns) this.addVertex(plain.decimals, at);
    return count > 0;
  }

  private takePlainTriangles(): boolean {
    const { plain } = this.scanner;
    const count = this.mappedStyle & HAS_TEXTURE ? 0 : plain.readTriangles(this.triangleLines);
    this.tables.addTriangles(plain.corners, count, this.plainStyle);
    this.face += count;
    return count > 0;
  }

  private parseVertex(): void {
    const { scanner } = this;
    for (let axis = 0; axis < 3; axis++) scanner.readNumber(axis);
    this.columns = scanner.readNumbers(3, 6);
    this.addVertex(scanner.values, 0);
  }

  private addVertex(values: Float64Array, at: number): void {
    const painted = this.paint ? this.paint.next() : NO_COLOUR;
    // A fourth number alone is a weight for curves.
    this.tables.addVertex(values, at, this.columns === 6 ? this.tables.colourOf(values, at + 3, 'vertex') : painted);
  }

  private parseUv(): void {
    const { scanner } = this;
    scanner.readNumber(0);
    if (scanner.readNumbers(1, 2) === 1) scanner.values[1] = 0;
    this.tables.addUv(scanner.values, 0);
  }

  private parseFace(): void {
    const {
      scanner,
      tables,
      plan: { before, total },
    } = this;
    const { bytes } = scanner;
    let mapped = (this.mappedStyle & HAS_TEXTURE) !== 0;
    let count = 0;
    this.face++;
    for (; scanner.hasWord(); count++) {
      if (count === MOST_CORNERS) scanner.fail(describeLargeFace());
      const start = scanner.at;
      const written = scanner.readDigits();
      let uv = 0;
      if (bytes[scanner.at] === SLASH) {
        scanner.at++;
        uv = scanner.readDigits();
        if (bytes[scanner.at] === SLASH) {
          scanner.at++;
          scanner.readDigits();
        }
      }
      const next = bytes[scanner.at];
      if (scanner.at === start || (next > SPACE && next !== HASH && next !== BACKSLASH)) this.refuseCorner(start);
      const vertex = written < 0 ? before.vertices + tables.vertexCount + written : written - 1;
      if (vertex < 0 || vertex >= total.vertices)
        scanner.fail(`${describeBadIndex(this.face, written, total.vertices)}, numbered from 1`);
      tables.corners[count] = vertex;
      mapped &&= uv !== 0;
      if (mapped) tables.uvCorners[count] = this.uvNumber(uv);
    }
    if (count < 3 && scanner.atEndOfFile) scanner.fail(`the file is cut off inside face ${this.face}`);
    tables.addPolygon(count, mapped ? this.mappedStyle : this.plainStyle);
  }

  private uvNumber(written: number): number {
    const { before, total } = this.plan;
    const number = written < 0 ? before.uvs + this.tables.uvCount + written : written - 1;
    if (number < 0 || number >= total.uvs)
      this.scanner.fail(
        `face ${this.face} names texture coordinate ${written}, which is out of range, as there are ${total.uvs}`,
      );
    return number;
  }

  private refuseCorner(start: number): never {
    this.scanner.at = start;
    return this.scanner.fail(
      `face ${this.face} has the corner ${this.scanner.quoteWord()}, which is not like 1, 1/2, 1//3 or 1/2/3`,
    );
  }
}
