// What the elements and properties of a PLY file mean, going by their names.
import { Scalar } from '../tables/scalar.js';
import type { PlyElement } from './ply-header.js';

/** Those up to `TextureNumber` are also where a record's value is kept while it is parsed. */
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
  Corners,
  CornerUvs,
  Unused,
}

const ROLES = new Map(
  Object.entries({
    x: Role.X,
    y: Role.Y,
    z: Role.Z,
    'red r diffuse_red': Role.Red,
    'green g diffuse_green': Role.Green,
    'blue b diffuse_blue': Role.Blue,
    's u texture_u texture_s': Role.U,
    't v texture_v texture_t': Role.V,
    texnumber: Role.TextureNumber,
    'vertex_indices vertex_index vertex_ids': Role.Corners,
    texcoord: Role.CornerUvs,
  }).flatMap(([names, role]) => names.split(' ').map((name) => [name, role] as const)),
);

export const POSITION = [Role.X, Role.Y, Role.Z];
export const COLOUR = [Role.Red, Role.Green, Role.Blue];
export const UV = [Role.U, Role.V];

export type ElementKind = 'vertex' | 'face' | 'tristrips' | 'other';

export function kindOf({ name }: PlyElement): ElementKind {
  if (name === 'vertex' || name === 'vertices') return 'vertex';
  if (name === 'face' || name === 'faces') return 'face';
  return name === 'tristrips' ? name : 'other';
}

/** One role per property. Of two properties with one role, the first has it. */
export function rolesOf({ properties }: PlyElement): Role[] {
  const roles = properties.map(({ name, lengthType }) => {
    const role = ROLES.get(name) ?? Role.Unused;
    return (lengthType !== undefined) === (role === Role.Corners || role === Role.CornerUvs) ? role : Role.Unused;
  });
  return roles.map((role, index) => (roles.indexOf(role) === index ? role : Role.Unused));
}

export const hasRoles = (element: PlyElement | undefined, roles: readonly Role[]): boolean =>
  element !== undefined && roles.every((role) => rolesOf(element).includes(role));

/** The least that a full colour channel can be in this element. */
export function leastFullValue(element: PlyElement | undefined): number {
  const type = element?.properties[rolesOf(element).indexOf(Role.Red)]?.type;
  return type === Scalar.Float32 || type === Scalar.Float64 ? 1 : 255;
}
