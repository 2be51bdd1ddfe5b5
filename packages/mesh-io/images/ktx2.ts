// KTX 2 with Basis Universal data (ETC1S or UASTC), through Binomial's transcoder. The largest level is decoded whole.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { ImageBytes, RowDecoder } from './row-decoder.js';

const RGBA32 = 13;

interface Ktx2File {
  isValid(): boolean;
  startTranscoding(): number;
  transcodeImage(target: Uint8Array, ...levelLayerFaceFormatAndChannels: number[]): number;
  close(): void;
  delete(): void;
}

interface Basis {
  initializeBasis(): void;
  KTX2File: new (bytes: Uint8Array) => Ktx2File;
}

let loading: Promise<Basis> | undefined;

async function loadBasis(): Promise<Basis> {
  const start = createRequire(import.meta.url)('./decoders/basis_transcoder.cjs') as () => Promise<Basis>;
  const basis = await start();
  basis.initializeBasis();
  return basis;
}

export const isKtx2 = ({ head }: ImageBytes): boolean => head.toString('latin1', 0, 8) === '\xabKTX 20\xbb';

export function openKtx2({ path, size, head }: ImageBytes): RowDecoder {
  const [vulkanFormat, width, height] = [12, 20, 24].map((at) => head.readUInt32LE(at));
  if (vulkanFormat !== 0) throw new Error('it is KTX2 in a GPU format, and only Basis Universal is read');
  return {
    width,
    height,
    // The file and its pixels are each held twice: in WebAssembly's memory and outside it.
    heldBytes: 2 * (size + 4 * width * height),
    async decode(put) {
      const { KTX2File } = await (loading ??= loadBasis());
      const file = new KTX2File(readFileSync(path));
      const rgba = new Uint8Array(4 * width * height);
      const worked = file.isValid() && file.startTranscoding() && file.transcodeImage(rgba, 0, 0, 0, RGBA32, 0, -1, -1);
      file.close();
      file.delete();
      if (!worked) throw new Error('its KTX2 data is damaged');
      const row = new Uint8Array(3 * width);
      for (let y = 0, at = 0; y < height; y++) {
        for (let out = 0; out < row.length; at += 4)
          for (let channel = 0; channel < 3; channel++) row[out++] = rgba[at + channel];
        put(y, row);
      }
    },
  };
}
