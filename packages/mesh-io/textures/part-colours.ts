import type { FileReader } from '../../disk/index.js';
import type { StyledBatch } from '../tables/polygons.js';

/** Replaces a batch's colours by the next ones in a part's file of `colours`. `buffer` holds a word for each corner. */
export function recolour({ count, rows, layout }: StyledBatch, colours: FileReader, buffer: Uint32Array): void {
  colours.read(buffer.subarray(0, 3 * count));
  for (let corner = 0; corner < 3 * count; corner++) rows[corner * layout.words] = buffer[corner];
}
