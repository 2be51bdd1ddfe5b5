import { MEGABYTE, memoryForArena, type Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { InputFile } from '../source.js';

/**
 * For a reader that holds `bytes` outside the arena. They stand in for the arena, which it leaves all but
 * untouched.
 */
export function requireMemory({ name }: InputFile, bytes: number, { capacity }: Arena, reason: string): void {
  if (bytes <= capacity) return;
  const more = bytes < 2 ** 31 ? `give --memory ${memoryForArena(bytes)} or more, or ` : '';
  throw new OctolodError(
    'limit',
    `${name} needs ${Math.ceil(bytes / MEGABYTE)} MB, as ${reason}: ${more}save it uncompressed`,
  );
}
