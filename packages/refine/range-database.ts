// Byte ranges of models in IndexedDB, which unlike the Cache API also exists on plain http.
import type { ByteRange } from './byte-source.js';

const NAME = 'octolod-ranges';
const FILES = 'files';
/** Keyed by [file's identity, offset, length], so the keys alone are an index. */
const RANGES = 'ranges';
/** Some browsers never answer, as when another tab blocks the database. */
const PATIENCE_MILLISECONDS = 2000;

export interface StoredFile {
  /** Names its contents, and where it was last found. */
  identity: string;
  address: string;
  bytes: number;
  usedAt: number;
}

function resultOf<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('the database does not answer')), PATIENCE_MILLISECONDS);
    request.onsuccess = request.onerror = () => {
      clearTimeout(timer);
      if (request.error) reject(request.error);
      else resolve(request.result);
    };
  });
}

const keyOf = (identity: string, { offset, length }: ByteRange): IDBValidKey => [identity, offset, length];
/** An array sorts after every number. */
const keysOf = (identity: string): IDBKeyRange => IDBKeyRange.bound([identity], [identity, []]);

/** Every method may reject: storage can be forbidden, full, or cleared at any time. */
export class RangeDatabase {
  private constructor(private readonly database: IDBDatabase) {
    database.onversionchange = () => database.close();
  }

  static async open(): Promise<RangeDatabase> {
    const request = indexedDB.open(NAME, 1);
    request.onupgradeneeded = () => {
      request.result.createObjectStore(FILES, { keyPath: 'identity' });
      request.result.createObjectStore(RANGES);
    };
    return new RangeDatabase(await resultOf(request));
  }

  async files(): Promise<StoredFile[]> {
    return resultOf(this.database.transaction(FILES).objectStore(FILES).getAll());
  }

  /** In the order of their offsets. */
  async rangesOf(identity: string): Promise<ByteRange[]> {
    const keys = await resultOf(this.database.transaction(RANGES).objectStore(RANGES).getAllKeys(keysOf(identity)));
    return (keys as [string, number, number][]).map(([, offset, length]) => ({ offset, length }));
  }

  /** Undefined if the range has gone, or is not what it should be. */
  async read(identity: string, range: ByteRange): Promise<Uint8Array | undefined> {
    const value: unknown = await resultOf(
      this.database.transaction(RANGES).objectStore(RANGES).get(keyOf(identity, range)),
    );
    return value instanceof Uint8Array && value.length === range.length ? value : undefined;
  }

  /** Saves a file's record, with any change to its ranges. */
  update(
    file: StoredFile,
    change: { added?: { offset: number; bytes: Uint8Array }; removed?: ByteRange[] } = {},
  ): Promise<void> {
    const { added, removed = [] } = change;
    return this.write((files, ranges) => {
      files.put(file);
      for (const range of removed) ranges.delete(keyOf(file.identity, range));
      if (added) ranges.put(added.bytes, keyOf(file.identity, { offset: added.offset, length: added.bytes.length }));
    });
  }

  remove(identity: string): Promise<void> {
    return this.write((files, ranges) => {
      files.delete(identity);
      ranges.delete(keysOf(identity));
    });
  }

  private write(change: (files: IDBObjectStore, ranges: IDBObjectStore) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      const transaction = this.database.transaction([FILES, RANGES], 'readwrite', { durability: 'relaxed' });
      transaction.oncomplete = () => resolve();
      transaction.onabort = () => reject(transaction.error);
      change(transaction.objectStore(FILES), transaction.objectStore(RANGES));
    });
  }
}
