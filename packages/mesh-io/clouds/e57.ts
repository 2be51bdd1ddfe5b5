// E57: any number of scans, each with its pose, in Cartesian or spherical coordinates, in metres.
import { vec3 } from 'gl-matrix';
import { packColour } from '../colour.js';
import { crsNamed } from '../metadata.js';
import type { CloudReader } from '../readers/format.js';
import { crsOfWkt } from '../side-files.js';
import type { InputFile } from '../source.js';
import { combineTables } from '../tables/combine.js';
import { NO_COLOUR, type TableWriter } from '../tables/table-writer.js';
import { E57Pages, elementAt, readTree, type XmlElement } from './e57-file.js';
import { codingOf, ValueStream, type Coding } from './e57-values.js';
import { refuseCloud } from './las-header.js';

const CARTESIAN = ['cartesianX', 'cartesianY', 'cartesianZ'];
const SPHERICAL = ['sphericalRange', 'sphericalAzimuth', 'sphericalElevation'];
const CHANNELS = ['colorRed', 'colorGreen', 'colorBlue'];
/** Properties that only say how the scan was taken. */
const BOOKKEEPING = /^(cartesian|spherical|color(Red|Green|Blue)$|is\w+Invalid$|(row|column)Index$)/;

interface Scan {
  sectionAt: number;
  count: number;
  isSpherical: boolean;
  position: Coding[];
  /** Not zero for a direction from which no light came back. */
  invalid?: Coding;
  colour?: { channels: Coding[]; black: number; white: number };
  /** A unit quaternion, as x, y, z, w. */
  rotation: number[];
  translation: number[];
}

function withPages<Result>(file: InputFile, use: (pages: E57Pages) => Result): Result {
  const pages = new E57Pages(file);
  try {
    return use(pages);
  } finally {
    pages.close();
  }
}

/** A structure among the properties has a stream for each of its members. */
const leavesOf = (element: XmlElement, depth = 0): XmlElement[] =>
  element.children.flatMap((child) => (child.children.length > 0 && depth < 8 ? leavesOf(child, depth + 1) : child));

function describeScan(file: InputFile, scan: XmlElement, unused: Set<string>): Scan {
  const points = elementAt(scan, 'points');
  const prototype = elementAt(points, 'prototype') ?? refuseCloud(file, 'a scan has no points/prototype');
  const properties = leavesOf(prototype);
  for (const { name } of properties)
    if (!BOOKKEEPING.test(name)) unused.add(`the points' ${name.startsWith('nor:') ? 'normals' : name}`);
  const codingsOf = (names: string[]): Coding[] =>
    names.flatMap((name) => {
      const stream = properties.findIndex((property) => property.name === name);
      return (stream >= 0 && codingOf(properties[stream], stream)) || [];
    });
  // An empty element is zero.
  const numberAt = (path: string, missing: number): number => Number(elementAt(scan, path)?.text ?? missing);
  const isSpherical = codingsOf(CARTESIAN).length < 3;
  const position = codingsOf(isSpherical ? SPHERICAL : CARTESIAN);
  const [sectionAt, count] = [points?.attributes.fileOffset, points?.attributes.recordCount].map(Number);
  if (position.length < 3) refuseCloud(file, 'a scan has neither Cartesian nor spherical coordinates');
  const bits = position.reduce((sum, coding) => sum + coding.bits, 0);
  if (![sectionAt, count].every(Number.isSafeInteger) || count * Math.max(1, bits) > 8 * file.size)
    refuseCloud(file, `a scan's fileOffset or recordCount does not fit the file`);
  const channels = codingsOf(CHANNELS);
  const stated = Number(elementAt(prototype, CHANNELS[0])?.attributes.maximum ?? 1) * (channels[0]?.scale ?? 1);
  const [black, white] = [numberAt('colorLimits/colorRedMinimum', 0), numberAt('colorLimits/colorRedMaximum', stated)];
  const rotation = ['x', 'y', 'z', 'w'].map((name) => numberAt(`pose/rotation/${name}`, 0));
  const length = Math.hypot(...rotation);
  return {
    sectionAt,
    count,
    isSpherical,
    position,
    invalid: codingsOf([`${isSpherical ? 'spherical' : 'cartesian'}InvalidState`])[0],
    colour: channels.length === 3 && white > black ? { channels, black, white } : undefined,
    rotation: length > 0 ? rotation.map((value) => value / length) : [0, 0, 0, 1],
    translation: ['x', 'y', 'z'].map((name) => numberAt(`pose/translation/${name}`, 0)),
  };
}

function parseScan(pages: E57Pages, scan: Scan, tables: TableWriter): void {
  const { isSpherical, colour, rotation, translation } = scan;
  const open = (coding: Coding): ValueStream => new ValueStream(pages, scan.sectionAt, coding);
  const [position, channels] = [scan.position, colour?.channels ?? []].map((codings) => codings.map(open));
  const invalid = scan.invalid && open(scan.invalid);
  const { black = 0, white = 1 } = colour ?? {};
  const point = new Float64Array(3);
  for (let left = scan.count; left > 0; left--) {
    for (let axis = 0; axis < 3; axis++) point[axis] = position[axis].next();
    const packed = colour
      ? packColour(channels[0].next() - black, channels[1].next() - black, channels[2].next() - black, white - black)
      : NO_COLOUR;
    if (invalid?.next()) continue;
    if (isSpherical) {
      const across = point[0] * Math.cos(point[2]);
      vec3.set(point, across * Math.cos(point[1]), across * Math.sin(point[1]), point[0] * Math.sin(point[2]));
    }
    vec3.add(point, vec3.transformQuat(point, point, rotation), translation);
    tables.addVertex(point, 0, packed);
  }
}

export const e57: CloudReader<{ scans: Scan[]; unused: string[]; crs?: string }, Scan> = {
  inspect(file) {
    const root = withPages(file, readTree);
    const unused = new Set<string>(elementAt(root, 'images2D')?.children.length ? ['photographs'] : []);
    const scans = (elementAt(root, 'data3D')?.children ?? []).map((scan) => describeScan(file, scan, unused));
    const system = elementAt(root, 'coordinateMetadata')?.text ?? '';
    return {
      scans: scans.filter(({ count }) => count > 0),
      unused: [...unused],
      crs: crsNamed(system) ?? crsOfWkt(system),
    };
  },
  async open({ scans, unused, crs }, { notes, parse }) {
    notes.metadata = { unit: 'm', crs };
    notes.skip(...unused);
    return combineTables(await parse(scans));
  },
  parse: (scan, { file, tables }) => withPages(file, (pages) => parseScan(pages, scan, tables)),
};
