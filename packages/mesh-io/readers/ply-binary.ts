// Finds where a binary body's elements lie, and which of them can be read in place.
import { isSameAttribute, type Schema } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { fullValueFor } from '../colour.js';
import type { InputFile } from '../source.js';
import { WIDEST_RECORD, type FaceLayout, type Slot, type StoredField, type VertexLayout } from '../tables/layout.js';
import { Scalar, SCALAR_BYTES } from '../tables/scalar.js';
import { spanBytesFor } from '../text/spans.js';
import { withBinaryCursor, type BinaryCursor } from './ply-cursor.js';
import type { PlyElement, PlyHeader } from './ply-header.js';
import { fieldsOfElement } from './ply-fields.js';
import { COLOUR, hasRoles, isColoured, kindOf, leastFullValue, POSITION, Role, rolesOf } from './ply-roles.js';

/** Up to this many faces are each looked at. More are taken to be triangles if the file's size fits that. */
const FACES_WALKED = 2 ** 16;

export interface PlacedElement {
  /** Where tasks may start: a record's number and its byte. */
  starts: [record: number, byte: number][];
  /** If all records are alike: their size, and each property's offset and list length. */
  shape?: { stride: number; offsets: number[]; lengths: number[] };
  /** The value of a full colour channel, for vertices with a shape. */
  full?: number;
}

function shapeOf({ properties }: PlyElement, lengths: number[]): NonNullable<PlacedElement['shape']> {
  let stride = 0;
  const offsets = properties.map(({ type, lengthType }, index) => {
    const offset = stride;
    stride +=
      lengthType === undefined ? SCALAR_BYTES[type] : SCALAR_BYTES[lengthType] + lengths[index] * SCALAR_BYTES[type];
    return offset;
  });
  return { stride, offsets, lengths };
}

const hasLists = ({ properties }: PlyElement): boolean => properties.some(({ lengthType }) => lengthType !== undefined);
const leastBytes = (element: PlyElement): number =>
  element.count *
  shapeOf(
    element,
    element.properties.map(() => 0),
  ).stride;

/** Steps over a record, and returns whether its lists have the `lengths` of the one before. */
function skipRecord({ name, properties }: PlyElement, cursor: BinaryCursor, lengths: number[]): boolean {
  let same = true;
  for (let i = 0; i < properties.length; i++) {
    const { type, lengthType } = properties[i];
    const length = lengthType === undefined ? 1 : cursor.readInteger(lengthType);
    if (length < 0) cursor.fail(`a ${name} has a list of length ${length}`);
    same &&= length === lengths[i];
    lengths[i] = length;
    cursor.skip(type, length);
  }
  return same;
}

/** Finds where the element's records lie. `room` is the most bytes that they can take. The cursor ends up after it. */
function place(
  element: PlyElement,
  cursor: BinaryCursor,
  { room, spanBytes }: { room: number; spanBytes: number },
): PlacedElement {
  const { count, properties } = element;
  const start = cursor.position;
  const starts: PlacedElement['starts'] = [[0, start]];
  const lengths = properties.map(() => 1);
  if (count === 0) return { starts: [] };
  skipRecord(element, cursor, lengths);
  const shape = shapeOf(element, [...lengths]);
  const spare = room - count * shape.stride;
  const corners = rolesOf(element).indexOf(Role.Corners);
  const isOnlyList = properties.every(({ lengthType }, index) => (lengthType !== undefined) === (index === corners));
  if (
    !hasLists(element) ||
    (count > FACES_WALKED &&
      isOnlyList &&
      lengths[corners] === 3 &&
      spare >= 0 &&
      spare < SCALAR_BYTES[properties[corners].type])
  ) {
    for (let step = Math.ceil(spanBytes / shape.stride), record = step; record < count; record += step)
      starts.push([record, start + record * shape.stride]);
    cursor.seek(start + count * shape.stride);
    return { starts, shape };
  }
  let alike = true;
  for (let record = 1, cut = start + spanBytes; record < count; record++) {
    if (cursor.position >= cut) {
      starts.push([record, cursor.position]);
      cut = cursor.position + spanBytes;
    }
    if (!skipRecord(element, cursor, lengths)) alike = false;
  }
  return { starts, shape: alike ? shape : undefined };
}

function slotsOf(element: PlyElement, offsets: number[], wanted: readonly Role[]): Slot[] {
  return wanted
    .map((role) => rolesOf(element).indexOf(role))
    .filter((index) => index >= 0)
    .map((index) => [offsets[index], element.properties[index].type]);
}

function findFullValue(
  element: PlyElement,
  { starts, shape }: PlacedElement,
  cursor: BinaryCursor,
): number | undefined {
  if (!shape || kindOf(element) !== 'vertex' || !hasRoles(element, COLOUR)) return undefined;
  const channels = slotsOf(element, shape.offsets, COLOUR).sort(([a], [b]) => a - b);
  if (channels.every(([, type]) => SCALAR_BYTES[type] === 1)) return 255;
  let brightest = 0;
  for (let record = 0, at = starts[0][1]; record < element.count; record++, at += shape.stride) {
    for (let i = 0; i < 3; i++) {
      cursor.seek(at + channels[i][0]);
      cursor.read(channels[i][1], 0);
      if (cursor.values[0] > brightest && cursor.values[0] < Infinity) brightest = cursor.values[0];
    }
  }
  return fullValueFor(brightest, leastFullValue(element));
}

/** Elements after the last vertex or face are not looked at. */
export function placeElements(
  file: InputFile,
  { elements, encoding, bodyAt }: PlyHeader,
  arena: Arena,
): PlacedElement[] {
  return withBinaryCursor(file, encoding === 'binary_little_endian', arena, (cursor) => {
    cursor.seek(bodyAt);
    const placed = elements
      .slice(0, elements.findLastIndex((element) => kindOf(element) !== 'other') + 1)
      .map((element, index) => {
        const left = file.size - cursor.position;
        if (leastBytes(element) > left) {
          throw new OctolodError(
            'input',
            `${file.name} ends at byte ${file.size}, too soon for the ${element.count} ${element.name} records in its header: ` +
              'it is cut off or the count is wrong, so copy or export it again',
          );
        }
        const later = elements.slice(index + 1).filter(({ count }) => count > 0);
        return place(element, cursor, {
          room: later.some(hasLists) ? Infinity : later.reduce((rest, other) => rest - leastBytes(other), left),
          spanBytes: spanBytesFor(file.size),
        });
      });
    return placed.map((where, index) => ({ ...where, full: findFullValue(elements[index], where, cursor) }));
  });
}

/** What a layout for reading in place must give. */
export interface InPlace {
  bigEndian: boolean;
  faceColours: boolean;
  fields: Schema;
}

function storedFields(element: PlyElement, offsets: number[], wanted: InPlace): StoredField[] | undefined {
  const stored = fieldsOfElement(element, wanted.faceColours).flatMap((field, index): StoredField[] =>
    field && wanted.fields.some((other) => isSameAttribute(field, other))
      ? [{ name: field.name, slot: [offsets[index], element.properties[index].type] }]
      : [],
  );
  return stored.length > 0 ? stored : undefined;
}

/** The layout of the positions, or with `UV` for `roles`, of the texture coordinates. */
export function vertexLayoutOf(
  element: PlyElement,
  { shape, full }: PlacedElement,
  wanted: InPlace,
  roles = POSITION,
): VertexLayout | undefined {
  if (!shape || shape.stride > WIDEST_RECORD) return undefined;
  const { stride, offsets } = shape;
  const { bigEndian } = wanted;
  const layout: VertexLayout = { stride, bigEndian, position: slotsOf(element, offsets, roles) };
  if (roles !== POSITION) return layout;
  const [packed] = slotsOf(element, offsets, [Role.PackedColour]);
  if (full !== undefined) layout.colour = { channels: slotsOf(element, offsets, COLOUR), full };
  else if (packed) {
    const channels = (bigEndian ? [1, 2, 3] : [2, 1, 0]).map((byte): Slot => [packed[0] + byte, Scalar.Uint8]);
    layout.colour = { channels, full: 255 };
  }
  return { ...layout, fields: storedFields(element, offsets, wanted) };
}

/** Undefined unless the faces are triangles of 32-bit numbers, with any wanted colour in three bytes. */
export function faceLayoutOf(element: PlyElement, { shape }: PlacedElement, wanted: InPlace): FaceLayout | undefined {
  const index = rolesOf(element).indexOf(Role.Corners);
  const { type, lengthType = Scalar.Float32 } = element.properties[index];
  if (!shape || kindOf(element) !== 'face' || shape.lengths[index] !== 3 || shape.stride > WIDEST_RECORD)
    return undefined;
  if (
    (type !== Scalar.Int32 && type !== Scalar.Uint32) ||
    lengthType === Scalar.Float32 ||
    lengthType === Scalar.Float64
  )
    return undefined;
  const coloured = wanted.faceColours && isColoured(element);
  const channels = coloured ? slotsOf(element, shape.offsets, COLOUR) : [];
  if (coloured && channels.length === 0) return undefined;
  if (
    channels.some(
      ([offset, channelType], channel) => channelType !== Scalar.Uint8 || offset !== channels[0][0] + channel,
    )
  )
    return undefined;
  const vertices = shape.offsets[index] + SCALAR_BYTES[lengthType];
  return {
    stride: shape.stride,
    bigEndian: wanted.bigEndian,
    vertices,
    cornerCount: wanted.bigEndian ? vertices - 1 : shape.offsets[index],
    colour: channels[0]?.[0],
    fields: storedFields(element, shape.offsets, wanted),
  };
}
