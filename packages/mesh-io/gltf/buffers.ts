// The bytes of buffer views. They are read from their files as needed, so a buffer may be of any size.
import { statSync } from 'node:fs';
import { permitted, removePath, writeWholeFile } from '../../disk/index.js';
import { OpenFiles } from '../tables/open-files.js';
import { decodeDataUri, findChunks, isDataUri } from './container.js';
import type { BufferView, GltfDocument } from './document.js';

export interface Bytes {
  length: number;
  /** Fills `target` from `offset`. */
  read(target: Uint8Array, offset: number): void;
}

export const bytesInMemory = (bytes: Uint8Array): Bytes => ({
  length: bytes.length,
  read: (target, offset) => target.set(bytes.subarray(offset, offset + target.length)),
});

export function readAll({ length, read }: Bytes): Uint8Array {
  const bytes = new Uint8Array(length);
  read(bytes, 0);
  return bytes;
}

export const meshoptOf = ({
  extensions,
}: BufferView): NonNullable<BufferView['extensions']>['EXT_meshopt_compression'] =>
  extensions?.EXT_meshopt_compression ?? extensions?.KHR_meshopt_compression;

type MeshoptDecoder = (typeof import('meshoptimizer/decoder'))['MeshoptDecoder'];

export class GltfBuffers {
  private readonly files = new OpenFiles();
  private readonly buffers = new Map<number, Bytes>();
  private readonly decoded = new Map<number, Bytes>();
  private readonly scratchFiles: string[] = [];
  private meshopt?: MeshoptDecoder;

  /** `paths` are those of external buffers. Decoded views go to scratch files whose names start with `prefix`. */
  constructor(
    private readonly document: GltfDocument,
    private readonly places: { paths: (string | null)[]; prefix: string },
  ) {}

  async loadDecoder(): Promise<void> {
    if (!this.document.json.bufferViews.some(meshoptOf)) return;
    this.meshopt = (await import('meshoptimizer/decoder')).MeshoptDecoder;
    await this.meshopt.ready;
  }

  view(index: number, from: string): Bytes {
    const view = this.document.get('bufferViews', index, from);
    const compressed = meshoptOf(view);
    if (!compressed) return this.slice(view, `bufferViews[${index}]`);
    const known = this.decoded.get(index);
    if (known) return known;
    const { count, byteStride, mode, filter } = compressed;
    const source = readAll(this.slice(compressed, `the meshopt extension of bufferViews[${index}]`));
    const target = new Uint8Array(count * byteStride);
    try {
      this.meshopt?.decodeGltfBuffer(target, count, byteStride, source, mode, filter);
    } catch {
      this.document.refuse(`the meshopt data of bufferViews[${index}] is damaged`);
    }
    // Random, since a task may run twice at once.
    const path = `${this.places.prefix}.view.${index}.${Math.random().toString(36).slice(2)}`;
    writeWholeFile(path, target);
    this.scratchFiles.push(path);
    const bytes = this.inFile(path, 0, target.length);
    this.decoded.set(index, bytes);
    return bytes;
  }

  close(): void {
    this.files.close();
    for (const path of this.scratchFiles) removePath(path);
  }

  private inFile(path: string, start: number, length: number): Bytes {
    return { length, read: (target, offset) => this.files.read(path, target, start + offset) };
  }

  private slice(range: Pick<BufferView, 'buffer' | 'byteOffset' | 'byteLength'>, from: string): Bytes {
    const { buffer: index, byteOffset, byteLength } = range;
    const buffer = this.buffers.get(index) ?? this.open(index, `${from}.buffer`);
    this.buffers.set(index, buffer);
    if (byteOffset + byteLength > buffer.length)
      this.document.refuse(`${from} runs past the end of its buffer: byteOffset + byteLength is over ${buffer.length}`);
    return { length: byteLength, read: (target, offset) => buffer.read(target, byteOffset + offset) };
  }

  private open(index: number, from: string): Bytes {
    const { document } = this;
    const { uri, byteLength } = document.get('buffers', index, from);
    const path = this.places.paths[index];
    const chunk = path || uri !== undefined ? undefined : findChunks(document.file).binary;
    const bytes = isDataUri(uri)
      ? bytesInMemory(decodeDataUri(uri))
      : path
        ? this.inFile(path, 0, statSync(permitted(path)).size)
        : this.inFile(document.file.path, chunk?.from ?? 0, chunk ? chunk.to - chunk.from : 0);
    if (bytes.length < byteLength)
      document.refuse(
        `${path ?? `buffers[${index}]`} is cut off at byte ${bytes.length} of its byteLength, ${byteLength}`,
      );
    return bytes;
  }
}
