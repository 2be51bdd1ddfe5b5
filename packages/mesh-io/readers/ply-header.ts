import { withFileReader } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { UP_AXES, type UpAxis } from '../../geometry/index.js';
import type { InputFile } from '../source.js';
import { Scalar } from '../tables/scalar.js';
import { decodeName } from '../text/decoding.js';

const LONGEST_HEADER = 2 ** 20;
const MOST_PROPERTIES = 4096;
const ENCODINGS = ['ascii', 'binary_little_endian', 'binary_big_endian'] as const;

const SCALARS = new Map(
  Object.entries({
    'char int8': Scalar.Int8,
    'uchar uint8 byte': Scalar.Uint8,
    'short int16': Scalar.Int16,
    'ushort uint16': Scalar.Uint16,
    'int int32 long': Scalar.Int32,
    'uint uint32 ulong': Scalar.Uint32,
    int64: Scalar.Int64,
    uint64: Scalar.Uint64,
    'float float32': Scalar.Float32,
    'double float64': Scalar.Float64,
  }).flatMap(([names, type]) => names.split(' ').map((name) => [name, type] as const)),
);

export interface PlyProperty {
  name: string;
  type: Scalar;
  /** The type of a list's length. */
  lengthType?: Scalar;
  /** From octolod's own comment, for a field whose name PLY cannot spell, or whose type hides that it is a label. */
  fieldName?: string;
  isLabel?: boolean;
}

export interface PlyElement {
  name: string;
  count: number;
  properties: PlyProperty[];
}

export interface PlyHeader {
  encoding: (typeof ENCODINGS)[number];
  elements: PlyElement[];
  textureFiles: string[];
  comments: string[];
  /** As octolod's writer notes it. */
  up?: UpAxis;
  /** Where the body starts. */
  bodyAt: number;
}

/** Matches bytes read as Latin-1. */
export const PLY_SIGNATURE = /^(\xef\xbb\xbf)?\s*ply[ \t]*[\r\n]/i;

/** Follows the property that it describes. */
const FIELD_COMMENT = /^comment octolod (label|field) (.+)$/;

export function readPlyHeader({ name, path, size }: InputFile): PlyHeader {
  const bytes = Buffer.allocUnsafe(Math.min(size, LONGEST_HEADER));
  const text = withFileReader(path, (reader) => reader.read(bytes)).toString('latin1');
  if (!PLY_SIGNATURE.test(text))
    throw new OctolodError(
      'input',
      `${name}, line 1: a PLY file starts with "ply" and this does not: check what format it is in`,
    );
  const end = /(\r\n|\r|\n)[ \t]*end_header[ \t]*(\r\n|\r|\n|$)/i.exec(text);
  if (!end)
    throw new OctolodError(
      'input',
      `${name} has no end_header in its first ${bytes.length} bytes: it is cut off or damaged, so copy or export it again`,
    );
  // Where lines end in CR alone, a line feed after the last one is the body's first byte.
  const bodyAt = end.index + end[0].length - (end[1] === '\r' && end[2] === '\r\n' ? 1 : 0);
  const header: Omit<PlyHeader, 'encoding'> & Partial<PlyHeader> = {
    elements: [],
    textureFiles: [],
    comments: [],
    bodyAt,
  };
  decodeName(bytes.subarray(0, end.index))
    .split(/\r\n|\r|\n/)
    .forEach((line, index) => {
      const fault = readLine(line.trim(), header);
      if (fault)
        throw new OctolodError(
          'input',
          `${name}, line ${index + 1}: ${fault} in "${line.slice(0, 80)}": correct the header or export the file again`,
        );
    });
  if (!header.encoding)
    throw new OctolodError('input', `${name} has no format line in its header: add one or export the file again`);
  return { ...header, encoding: header.encoding };
}

/** Adds what the line says to the header, or returns what is wrong with it. Unknown lines are remarks. */
function readLine(line: string, header: Omit<PlyHeader, 'encoding'> & Partial<PlyHeader>): string | undefined {
  const [keyword, ...words] = line.toLowerCase().split(/\s+/);
  if (keyword === 'format') {
    header.encoding = ENCODINGS.find((encoding) => encoding === words[0]);
    if (!header.encoding) return 'unknown encoding';
  } else if (keyword === 'element') {
    if (!/^\+?\d+$/.test(words[1] ?? '')) return 'the count is not a whole number';
    if (!Number.isSafeInteger(Number(words[1]))) return 'the count is absurdly large';
    header.elements.push({ name: words[0], count: Number(words[1]), properties: [] });
  } else if (keyword === 'property') {
    const element = header.elements.at(-1);
    const isList = words[0] === 'list';
    const [lengthType, type] = [isList ? words[1] : '', words[isList ? 2 : 0]].map((word) => SCALARS.get(word));
    if (!element) return 'a property comes before any element';
    if (type === undefined || (isList && lengthType === undefined)) return 'unknown type';
    const [, , ...spelt] = line.split(/\s+/).slice(isList ? 2 : 0);
    const name = spelt.join(' ');
    if (element.properties.push({ name, type, lengthType }) > MOST_PROPERTIES)
      return `more than ${MOST_PROPERTIES} properties`;
  } else {
    const texture = /^(?:comment|obj_info)\s+TextureFile\s+(.+)$/i.exec(line);
    if (texture) header.textureFiles.push(texture[1]);
    header.up ??= UP_AXES.find((axis) => line === `comment up ${axis}`);
    const field = FIELD_COMMENT.exec(line);
    const property = header.elements.at(-1)?.properties.at(-1);
    if (field && property) Object.assign(property, { isLabel: field[1] === 'label', fieldName: field[2] });
    else if (!texture && (keyword === 'comment' || keyword === 'obj_info'))
      header.comments.push(line.slice(keyword.length).trim());
  }
  return undefined;
}
