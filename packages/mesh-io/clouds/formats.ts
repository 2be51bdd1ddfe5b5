// The formats that hold points alone. Every thread loads this list, so their readers are loaded only when needed.
import type { CloudReader, MeshFormat } from '../readers/format.js';

/** A reader that holds something outside the arena says how much in its header. */
type AnyHeader = { memory?: number };

function cloudFormat<Header extends object, Plan, Extra>(
  known: Pick<MeshFormat, 'name' | 'extensions' | 'recognises'>,
  load: () => Promise<CloudReader<Header, Plan, Extra>>,
): MeshFormat<Header & AnyHeader, Plan, never, Extra> {
  return {
    ...known,
    up: 'z',
    memoryFor: ({ memory = 0 }) => memory,
    inspect: async (file, arena) => (await load()).inspect(file, arena),
    open: async (header, opening) => (await load()).open(header, opening),
    parse: async (plan, context) => (await load()).parse(plan, context),
  };
}

const startsWith = (signature: string) => (head: Buffer) => head.toString('latin1', 0, signature.length) === signature;

/** Two lines of one number, four of three, and one of four. */
function isPtx(head: Buffer): boolean {
  const lines = head
    .toString('latin1', 0, 2048)
    .replace(/^\xef\xbb\xbf/, '')
    .trim()
    .split(/\s*[\r\n]\s*/, 7);
  return lines.map((line) => (/^[-+.,\de\s]+$/i.test(line) ? line.split(/\s+/).length : 0)).join('') === '1133334';
}

export const CLOUD_FORMATS: MeshFormat[] = [
  cloudFormat(
    { name: 'LAS', extensions: ['.las', '.laz'], recognises: startsWith('LASF') },
    async () => (await import('./las.js')).las,
  ),
  cloudFormat(
    { name: 'E57', extensions: ['.e57'], recognises: startsWith('ASTM-E57') },
    async () => (await import('./e57.js')).e57,
  ),
  cloudFormat({ name: 'PTX', extensions: ['.ptx'], recognises: isPtx }, async () => (await import('./ptx.js')).ptx),
];
