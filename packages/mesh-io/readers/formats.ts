import { extname } from 'node:path';
import { OctolodError } from '../../errors/index.js';
import { pointCloudError } from '../point-cloud-error.js';
import { oseq } from '../oseq/format.js';
import { pointText } from '../point-text/format.js';
import type { MeshFormat } from './format.js';
import { CLOUD_FORMATS } from '../clouds/formats.js';
import { gltf } from '../gltf/format.js';
import { obj } from './obj.js';
import { off } from './off.js';
import { ply } from './ply.js';
import { stl } from './stl.js';
import { extensionOf, refusalOf } from './unread-formats.js';

/** Those with the surest signatures come first. */
const FORMATS: MeshFormat[] = [oseq, ply, gltf, off, stl, obj];
const POINT_FILE = /\.(xyz[a-z]*|csv|tsv|pts|txt|asc|las|laz|e57|ptx)(\.gz)?$/i;

export const isPointFile = (name: string): boolean => POINT_FILE.test(name);

export function formatNamed(name: string): MeshFormat {
  const format = [...FORMATS, ...CLOUD_FORMATS, pointText].find((candidate) => candidate.name === name);
  if (!format) throw new OctolodError('version', `this release does not read the format ${name}`);
  return format;
}

export function formatByExtension(path: string, among = FORMATS): MeshFormat | undefined {
  const extension = extname(path.toLowerCase().replace(/\.gz$/, ''));
  return among.find(({ extensions }) => extensions.includes(extension));
}

export const FORMAT_LIST = FORMATS.map(({ name }) => name).join(', ');

/** Trusts the content over the name. */
export function detectFormat(name: string, head: Buffer, size: number): MeshFormat {
  if (size === 0) throw new OctolodError('input', `${name} is empty: export or copy it again`);
  const named = formatByExtension(name);
  const recognised = named?.recognises(head, size)
    ? named
    : FORMATS.find((candidate) => candidate.recognises(head, size));
  if (recognised) return recognised;
  const refusal = refusalOf(name, head);
  if (refusal) throw refusal;
  if (CLOUD_FORMATS.some((format) => format.recognises(head, size))) throw pointCloudError(name);
  if (named) return named;
  if (isPointFile(name)) throw pointCloudError(name);
  if (extensionOf(name) === 'olod')
    throw new OctolodError('input', `${name} is a level-of-detail file: write a mesh from it with octolod export`);
  throw new OctolodError('input', `${name} is not a mesh in a known format: convert it to one of ${FORMAT_LIST}`);
}

/**
 * Where points are wanted, whatever is no mesh is taken for rows of them. A table's title may look like OBJ or STL, so
 * its name counts first.
 */
export function detectPointFormat(name: string, head: Buffer, size: number): MeshFormat {
  const cloud = CLOUD_FORMATS.find((format) => format.recognises(head, size));
  if (cloud) return cloud;
  const candidates = POINT_FILE.test(name) ? [ply] : FORMATS;
  const isMesh =
    size === 0 ||
    formatByExtension(name) ||
    refusalOf(name, head) ||
    candidates.some((candidate) => candidate.recognises(head, size));
  return isMesh ? detectFormat(name, head, size) : (formatByExtension(name, CLOUD_FORMATS) ?? pointText);
}
