// What the elements and properties of a PLY file mean, going by their names.
import { Scalar, SCALAR_BYTES } from '../tables/scalar.js';
import type { PlyElement, PlyProperty } from './ply-header.js';

/** Those before `Corners` are also the index at which a record's value is kept while it is parsed. */
export enum Role {
  X,
  Y,
  Z,
  Red,
  Green,
  Blue,
  U,
  V,
  TextureNumber,
  /** `0xRRGGBB` in one 32-bit property, as the Point Cloud Library writes. */
  PackedColour,
  Corners,
  CornerUvs,
  Normal,
  /** Any other scalar. */
  Field,
  Unused,
}

const rolesByName = (names: Record<string, Role>): Map<string, Role> =>
  new Map(Object.entries(names).flatMap(([some, role]) => some.split(' ').map((name) => [name, role] as const)));

const SHARED_SCALARS = {
  'red r diffuse_red': Role.Red,
  'green g diffuse_green': Role.Green,
  'blue b diffuse_blue': Role.Blue,
  'rgb rgba': Role.PackedColour,
  'nx ny nz normal_x normal_y normal_z': Role.Normal,
};
const VERTEX_SCALARS = rolesByName({
  ...SHARED_SCALARS,
  x: Role.X,
  y: Role.Y,
  z: Role.Z,
  's u texture_u texture_s': Role.U,
  't v texture_v texture_t': Role.V,
});
const FACE_SCALARS = rolesByName({ ...SHARED_SCALARS, texnumber: Role.TextureNumber });
const FACE_LISTS = rolesByName({
  'vertex_indices vertex_index vertex_ids': Role.Corners,
  'texcoord texcoords texture_coordinates uv uvs st t': Role.CornerUvs,
});

export const POSITION = [Role.X, Role.Y, Role.Z];
export const COLOUR = [Role.Red, Role.Green, Role.Blue];
export const UV = [Role.U, Role.V];

export type ElementKind = 'vertex' | 'face' | 'tristrips' | 'other';

export function kindOf({ name }: PlyElement): ElementKind {
  if (name === 'vertex' || name === 'vertices') return 'vertex';
  if (name === 'face' || name === 'faces') return 'face';
  return name === 'tristrips' ? name : 'other';
}

function roleByName({ name: spelt, type, lengthType, fieldName }: PlyProperty, kind: ElementKind): Role {
  // Some headers have a remark after the name.
  const [name] = spelt.toLowerCase().split(' ');
  if (kind === 'other') return Role.Unused;
  if (lengthType !== undefined) return (kind !== 'vertex' ? FACE_LISTS.get(name) : undefined) ?? Role.Unused;
  if (fieldName !== undefined) return Role.Field;
  const role = (kind === 'vertex' ? VERTEX_SCALARS : FACE_SCALARS).get(name) ?? Role.Field;
  return role === Role.PackedColour && SCALAR_BYTES[type] !== 4 ? Role.Field : role;
}

/**
 * One role per property. Of two properties with one role, the first has it. A name such as `t` or `r` has its role only
 * beside the rest of its set, and is otherwise a field: a time, say, or a radius.
 */
export function rolesOf(element: PlyElement): Role[] {
  const named = element.properties.map((property) => roleByName(property, kindOf(element)));
  const complete = (set: Role[]): boolean => set.every((role) => named.includes(role));
  const demoted = [COLOUR, UV].filter((set) => !complete(set)).flat();
  if (complete(COLOUR)) demoted.push(Role.PackedColour);
  return named.map((role, index) => {
    if (role >= Role.Normal || (named.indexOf(role) === index && !demoted.includes(role))) return role;
    return role < Role.Corners ? Role.Field : Role.Unused;
  });
}

export function hasRoles(element: PlyElement | undefined, roles: readonly Role[]): boolean {
  const own = element ? rolesOf(element) : [];
  return roles.every((role) => own.includes(role));
}

export const isColoured = (element: PlyElement | undefined): boolean =>
  hasRoles(element, COLOUR) || hasRoles(element, [Role.PackedColour]);

export const isFaces = (element: PlyElement): boolean =>
  element.count > 0 && (kindOf(element) === 'face' || kindOf(element) === 'tristrips');

export const vertexElementOf = (elements: PlyElement[]): PlyElement | undefined =>
  elements.find((element) => kindOf(element) === 'vertex');

/** The least that a full colour channel can be in this element. */
export function leastFullValue(element: PlyElement | undefined): number {
  const type = element?.properties[rolesOf(element).indexOf(Role.Red)]?.type;
  return type === Scalar.Float32 || type === Scalar.Float64 ? 1 : 255;
}
