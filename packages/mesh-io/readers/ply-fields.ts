// Which properties of a PLY file are fields, and what the file holds that is not read.
import { isFloat, type Attribute } from '../../attributes/index.js';
import { uniteFields } from '../field-choice.js';
import type { FileNotes } from '../file-notes.js';
import { ATTRIBUTE_TYPE_OF } from '../tables/field-values.js';
import type { PlyElement, PlyHeader } from './ply-header.js';
import { COLOUR, isFaces, kindOf, Role, rolesOf, vertexElementOf } from './ply-roles.js';

/** Whole numbers that measure something, and so are averaged like reals. */
const CHANNEL_NAME = /^(diffuse_|ambient_|specular_)?(alpha|red|green|blue)$/i;

/**
 * For each property, the field that it is, if any. Where faces' colours are not used as colours, their channels are
 * fields, so that a PLY copy keeps them.
 */
export function fieldsOfElement(element: PlyElement, faceColours: boolean): (Attribute | undefined)[] {
  const per = kindOf(element);
  const taken = new Set<string>();
  return rolesOf(element).map((role, index) => {
    const isSpareColour = per === 'face' && !faceColours && (COLOUR.includes(role) || role === Role.PackedColour);
    if ((per !== 'vertex' && per !== 'face') || !(role === Role.Field || isSpareColour)) return undefined;
    const property = element.properties[index];
    const stem = property.fieldName ?? (property.name || 'unnamed');
    let name = stem;
    for (let copy = 2; taken.has(name); copy++) name = `${stem}_${copy}`;
    taken.add(name);
    const type = ATTRIBUTE_TYPE_OF[property.type];
    const isLabel = property.isLabel ?? (!isFloat(type) && !CHANNEL_NAME.test(name));
    return { name, type, per, merge: isLabel ? 'majority' : 'mean' };
  });
}

export function fieldsOfFile({ elements }: PlyHeader, faceColours: boolean): Attribute[] {
  const of = (element?: PlyElement): Attribute[] =>
    element ? fieldsOfElement(element, faceColours).filter((field) => field !== undefined) : [];
  return [...of(vertexElementOf(elements)), ...uniteFields(elements.filter(isFaces).map(of))];
}

export function noteUnused(elements: readonly PlyElement[], notes: FileNotes): void {
  for (const element of elements.filter(({ count }) => count > 0)) {
    if (kindOf(element) === 'other') {
      notes.skip(`the ${element.name} element`);
      continue;
    }
    rolesOf(element).forEach((role, index) => {
      const { name } = element.properties[index];
      if (role === Role.Normal) notes.skipNormals();
      else if (role === Role.Unused) notes.skip(`the ${element.name} list ${name}`);
      else if (role === Role.Field && kindOf(element) === 'tristrips') notes.skip(`the strips' property ${name}`);
    });
  }
}
