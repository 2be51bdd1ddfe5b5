import type { Schema } from '../../attributes/index.js';
import { describeBadIndex, describeLargeFace, HAS_COLOUR, HAS_TEXTURE, MOST_CORNERS } from '../tables/layout.js';
import { Scalar } from '../tables/scalar.js';
import { NO_COLOUR, type TableWriter } from '../tables/table-writer.js';
import { NO_KEYWORD, type PlainLines, type TriangleLines } from '../text/plain-lines.js';
import type { PlyCursor } from './ply-cursor.js';
import { fieldsOfElement } from './ply-fields.js';
import type { PlyElement, PlyProperty } from './ply-header.js';
import { hasRoles, isColoured, kindOf, Role, rolesOf, type ElementKind } from './ply-roles.js';

const NOT_A_LIST = -1;
const FLOAT = new Float32Array(1);
const FLOAT_BITS = new Uint32Array(FLOAT.buffer);
/** What an unsigned list holds where a signed one has -1. */
const STRIP_RESTARTS = [-1, 0xffffffff, 0xffff];

/** What to take from a file's records, as decided from its header and the options. */
export interface PlyChoices {
  vertices: number;
  faceColours: boolean;
  fields: Schema;
  /** Where texture coordinates are, if they are wanted. */
  uvs?: 'vertex' | 'corner';
  /** The style for each `TextureFile`: 0 if it is missing. */
  textureStyles: number[];
}

/** Parses the records of one element. */
export class ElementParser {
  private readonly kind: ElementKind;
  private readonly roles: Int32Array;
  private readonly types: Int32Array;
  private readonly lengthTypes: Int32Array;
  private readonly coloured: boolean;
  /** The type of the packed colour, if the colour is that. */
  private readonly packedAs?: Scalar;
  /** For each property, its index in `fieldValues`, or -1. */
  private readonly fieldIndices: Int32Array;
  private readonly fieldValues: Float64Array;
  private readonly triangleLines: TriangleLines;
  private record = 0;
  private corners = 0;
  private cornerUvs = 0;

  constructor(
    private readonly element: PlyElement,
    private readonly choices: PlyChoices,
    private readonly cursor: PlyCursor,
    private readonly tables: TableWriter,
  ) {
    this.kind = kindOf(element);
    const wanted = (role: Role): boolean =>
      this.kind === 'vertex'
        ? role < Role.Corners
        : this.kind !== 'other' && (role !== Role.CornerUvs || choices.uvs === 'corner');
    const ofProperties = (pick: (property: PlyProperty) => number): Int32Array =>
      Int32Array.from(element.properties, pick);
    const staged = choices.fields.filter(({ per }) => per === this.kind);
    this.fieldIndices = Int32Array.from(fieldsOfElement(element, choices.faceColours), (field) =>
      staged.findIndex(({ name }) => name === field?.name),
    );
    this.fieldValues = (this.kind === 'vertex' ? tables.vertexFields : tables.faceFields).values.fill(NaN);
    this.roles = Int32Array.from(rolesOf(element), (role, index) =>
      this.fieldIndices[index] >= 0 ? Role.Field : role < Role.Normal && wanted(role) ? role : Role.Unused,
    );
    this.types = ofProperties(({ type }) => type);
    this.lengthTypes = ofProperties(({ lengthType }) => lengthType ?? NOT_A_LIST);
    this.coloured = isColoured(element) && (this.kind === 'vertex' || choices.faceColours);
    if (this.coloured && hasRoles(element, [Role.PackedColour])) {
      const index = this.roles.indexOf(Role.PackedColour);
      // As a float the bits may be a NaN, which would not survive.
      if (!cursor.plain) this.types[index] = Scalar.Uint32;
      this.packedAs = this.types[index];
    }
    this.triangleLines = { keyword: '3'.charCodeAt(0), first: 0, vertices: choices.vertices, extras: 0 };
  }

  parse(from: number, to: number): void {
    const { cursor, roles, types, lengthTypes } = this;
    const [isVertex, isFace] = [this.kind === 'vertex', this.kind === 'face'];
    const mayBePlain = isVertex
      ? lengthTypes.every((type) => type === NOT_A_LIST)
      : isFace && roles.length === 1 && roles[0] === Role.Corners && !this.choices.uvs;
    const plain = mayBePlain ? cursor.plain : undefined;
    cursor.values.fill(0);
    for (this.record = from; this.record < to; this.record++) {
      if (!cursor.startRecord())
        cursor.fail(
          `the file is cut off, or its header's count is wrong: it ends after ${this.record} of ${this.element.count} ${this.element.name} records`,
        );
      const taken = !plain
        ? 0
        : isVertex
          ? this.takePlainVertices(plain, to - this.record)
          : this.takePlainTriangles(plain, to - this.record);
      if (taken > 0) {
        this.record += taken - 1;
        continue;
      }
      for (let i = 0; i < roles.length; i++) {
        if (lengthTypes[i] !== NOT_A_LIST) this.parseList(roles[i], types[i], cursor.readInteger(lengthTypes[i]));
        else if (roles[i] === Role.Unused) cursor.skip(types[i], 1);
        else if (roles[i] !== Role.Field) cursor.read(types[i], roles[i]);
        else {
          cursor.readOrNaN(types[i], Role.Field);
          this.fieldValues[this.fieldIndices[i]] = cursor.values[Role.Field];
        }
      }
      if (isVertex) this.addVertex();
      else if (isFace) this.addFace();
      cursor.endRecord();
    }
  }

  private takePlainVertices(plain: PlainLines, most: number): number {
    const {
        roles,
        fieldIndices,
        fieldValues,
        cursor: { values },
      } = this,
      { decimals } = plain;
    const count = plain.readDecimals(NO_KEYWORD, roles.length, most);
    for (let vertex = 0, at = 0; vertex < count; vertex++) {
      for (let i = 0; i < roles.length; i++, at++) {
        if (roles[i] < Role.Field) values[roles[i]] = decimals[at];
        else if (roles[i] === Role.Field) fieldValues[fieldIndices[i]] = decimals[at];
      }
      this.addVertex();
    }
    return count;
  }

  private takePlainTriangles(plain: PlainLines, most: number): number {
    const count = plain.readTriangles(this.triangleLines, most);
    this.tables.addTriangles(plain.corners, count, 0);
    return count;
  }

  private parseList(role: Role, type: Scalar, length: number): void {
    const { cursor, tables } = this;
    if (length < 0) cursor.fail(`${this.element.name} ${this.record} has a list of length ${length}`);
    if (role === Role.Unused) cursor.skip(type, length);
    else if (role === Role.CornerUvs) this.parseCornerUvs(type, length);
    else if (this.kind === 'tristrips') this.parseStrips(type, length);
    else {
      if (length > MOST_CORNERS) cursor.fail(describeLargeFace());
      for (let corner = 0; corner < length; corner++) tables.corners[corner] = this.checked(cursor.readInteger(type));
      this.corners = length;
    }
  }

  private checked(vertex: number): number {
    if (vertex < 0 || vertex >= this.choices.vertices)
      this.cursor.fail(describeBadIndex(this.record, vertex, this.choices.vertices));
    return vertex;
  }

  private parseCornerUvs(type: Scalar, length: number): void {
    const { cursor, tables } = this;
    this.cornerUvs = Math.min(MOST_CORNERS, Math.floor(length / 2));
    for (let corner = 0; corner < this.cornerUvs; corner++) {
      cursor.read(type, Role.U);
      cursor.read(type, Role.V);
      tables.uvCorners[corner] = tables.uvCount;
      tables.addUv(cursor.values, Role.U);
    }
    cursor.skip(type, length - 2 * this.cornerUvs);
  }

  private parseStrips(type: Scalar, length: number): void {
    const { corners } = this.tables;
    for (let i = 0, run = 0, older = 0, newer = 0; i < length; i++) {
      const vertex = this.cursor.readInteger(type);
      if ((vertex < 0 || vertex >= this.choices.vertices) && STRIP_RESTARTS.includes(vertex)) {
        run = 0;
        continue;
      }
      corners[run & 1] = older;
      corners[1 - (run & 1)] = newer;
      corners[2] = this.checked(vertex);
      if (++run >= 3) this.tables.addPolygon(3, this.textureStyle(3));
      older = newer;
      newer = vertex;
    }
  }

  private addVertex(): void {
    const {
      tables,
      cursor: { values },
    } = this;
    tables.addVertex(values, Role.X, this.coloured ? this.colour('vertex') : NO_COLOUR);
    if (this.choices.uvs === 'vertex') tables.addUv(values, Role.U);
  }

  private addFace(): void {
    const { tables, corners } = this;
    const style = this.textureStyle(corners);
    tables.addPolygon(corners, style === 0 && this.coloured ? HAS_COLOUR | this.colour('face') : style);
  }

  private colour(owner: 'vertex' | 'face'): number {
    const { values } = this.cursor;
    if (this.packedAs === undefined) return this.tables.colourOf(values, Role.Red, owner);
    const value = values[Role.PackedColour];
    // Text gives a float's colour either as the whole number, or as the float that has its bits.
    FLOAT[0] = value;
    const rgb = this.packedAs === Scalar.Float32 && value !== value >>> 0 ? FLOAT_BITS[0] : value;
    return ((rgb >> 16) & 255) | (rgb & 0xff00) | ((rgb & 255) << 16);
  }

  private textureStyle(corners: number): number {
    const {
      tables,
      choices: { uvs, textureStyles },
    } = this;
    if (uvs === undefined || (uvs === 'corner' && this.cornerUvs < corners)) return 0;
    const style = textureStyles[this.cursor.values[Role.TextureNumber]] ?? 0;
    for (let corner = 0; uvs === 'vertex' && style & HAS_TEXTURE && corner < corners; corner++)
      tables.uvCorners[corner] = tables.corners[corner];
    return style;
  }
}
