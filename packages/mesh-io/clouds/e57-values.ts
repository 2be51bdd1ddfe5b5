// The values of one property of an E57 scan. Each property is a stream of packed bits, cut into pieces that lie in a
// run of packets. Every stream walks the packets on its own, so nothing has to wait in memory for a slower one.
import { logicalOffset, type E57Pages, type XmlElement } from './e57-file.js';
import { refuseCloud } from './las-header.js';

const DATA_PACKET = 1;

/** How a property is stored. An integer's value is `(stored + least) * scale + offset`. */
export interface Coding {
  /** Its place among the scan's properties. */
  stream: number;
  isFloat: boolean;
  bits: number;
  least: number;
  scale: number;
  offset: number;
}

export function codingOf({ attributes }: XmlElement, stream: number): Coding | undefined {
  const {
    type,
    precision,
    minimum = '-9223372036854775808',
    maximum = '9223372036854775807',
    scale = '1',
    offset = '0',
  } = attributes;
  if (type === 'Float')
    return { stream, isFloat: true, bits: precision === 'single' ? 32 : 64, least: 0, scale: 1, offset: 0 };
  if (!/Integer$/.test(type) || ![minimum, maximum].every((bound) => /^[-+]?\d{1,19}$/.test(bound))) return undefined;
  const range = BigInt(maximum) - BigInt(minimum);
  const bits = range > 0n ? range.toString(2).length : 0;
  return { stream, isFloat: false, bits, least: Number(minimum), scale: Number(scale), offset: Number(offset) };
}

export class ValueStream {
  private packetAt: number;
  private readonly end: number;
  private piece: Buffer = Buffer.alloc(0);
  private at = 0;
  /** The unread bits of the last byte, lowest first, and how many they are. */
  private pending = 0;
  private pendingBits = 0;
  private readonly float = new DataView(new ArrayBuffer(8));

  /** `sectionAt` is the physical offset of the scan's section. */
  constructor(
    private readonly pages: E57Pages,
    sectionAt: number,
    private readonly coding: Coding,
  ) {
    const section = pages.read(logicalOffset(sectionAt), 32);
    this.end = logicalOffset(sectionAt) + Number(section.readBigUInt64LE(8));
    this.packetAt = logicalOffset(Number(section.readBigUInt64LE(16)));
  }

  next(): number {
    const { isFloat, bits, least, scale, offset } = this.coding;
    if (isFloat) {
      for (let byte = 0; byte < bits / 8; byte++) this.float.setUint8(byte, this.nextByte());
      return bits === 32 ? this.float.getFloat32(0, true) : this.float.getFloat64(0, true);
    }
    const low = this.take(Math.min(bits, 32));
    // The high word meets `least` first, since for 64 bits both are near 2^63, where a double would lose the low word.
    return ((bits > 32 ? 2 ** 32 * this.take(bits - 32) : 0) + least + low) * scale + offset;
  }

  private take(bits: number): number {
    let value = 0;
    for (let done = 0, weight = 1; done < bits;) {
      if (this.pendingBits === 0) {
        this.pending = this.nextByte();
        this.pendingBits = 8;
      }
      const taken = Math.min(bits - done, this.pendingBits);
      value += weight * (this.pending & ((1 << taken) - 1));
      weight *= 1 << taken;
      this.pending >>= taken;
      this.pendingBits -= taken;
      done += taken;
    }
    return value;
  }

  private nextByte(): number {
    while (this.at === this.piece.length) this.nextPacket();
    return this.piece[this.at++];
  }

  /** A data packet is its type, flags, length - 1 and number of streams, then each piece's length, then the pieces. */
  private nextPacket(): void {
    const { pages, packetAt } = this;
    const { stream } = this.coding;
    if (packetAt >= this.end) refuseCloud(pages.file, 'a scan has fewer points than its recordCount');
    const header = pages.read(packetAt, 6);
    this.packetAt += header.readUInt16LE(2) + 1;
    if (header[0] !== DATA_PACKET) return;
    const streams = header.readUInt16LE(4);
    if (stream >= streams) refuseCloud(pages.file, "a packet has fewer streams than its scan's prototype");
    const lengths = pages.read(packetAt + 6, 2 * (stream + 1));
    let start = packetAt + 6 + 2 * streams;
    for (let before = 0; before < stream; before++) start += lengths.readUInt16LE(2 * before);
    this.piece = pages.read(start, lengths.readUInt16LE(2 * stream));
    this.at = 0;
  }
}
