// VTK's unstructured grids: the legacy .vtk file, which is big-endian, and the XML .vtu file.
import type { Arena } from '../../disk/index.js';
import { ByteSink } from '../../mesh-io/index.js';
import { endLine, writeField, type Solid } from './solid.js';

const VTK_TETRA = 10;

type Encoding = 'text' | 'big-endian' | 'little-endian';

/** The arrays that both files are made of. */
class ArrayWriter {
  private readonly swapped = new DataView(new ArrayBuffer(8));

  constructor(
    private readonly sink: ByteSink,
    private readonly solid: Solid,
    private readonly encoding: Encoding,
  ) {}

  points(): void {
    const { sink, swapped } = this;
    const { coordinates, labels } = this.solid.vertices;
    for (const label of labels) {
      if (this.encoding === 'text') sink.vectorText(coordinates, 3 * label, true);
      for (let axis = 0; this.encoding !== 'text' && axis < 3; axis++) {
        swapped.setFloat64(0, coordinates[3 * label + axis], this.encoding === 'little-endian');
        sink.uint32(swapped.getInt32(0, true));
        sink.uint32(swapped.getInt32(4, true));
      }
      this.endRow();
    }
  }

  /** Legacy text has each channel as a fraction. */
  colours(colours: Uint32Array, asFractions: boolean): void {
    for (let vertex = 0; vertex < this.solid.vertices.labels.length; vertex++) {
      for (let shift = 0; shift < 24; shift += 8) {
        const channel = (colours[vertex] >> shift) & 255;
        if (asFractions) this.sink.text(` ${(channel / 255).toFixed(6)}`);
        else this.byte(channel);
      }
      this.endRow();
    }
  }

  corners(withCounts: boolean): void {
    const { numbers } = this.solid.vertices;
    this.solid.links.forEach((a, b, c, d) => {
      if (withCounts) this.integer(4);
      this.integer(numbers[a]);
      this.integer(numbers[b]);
      this.integer(numbers[c]);
      this.integer(numbers[d]);
      this.endRow();
    });
  }

  perCell(write: (cell: number) => void): void {
    for (let cell = 0; cell < this.solid.links.count; cell++) {
      write(cell);
      this.endRow();
    }
  }

  integer(value: number): void {
    if (this.encoding === 'text') return writeField(this.sink, value);
    this.swapped.setInt32(0, value, this.encoding === 'little-endian');
    this.sink.uint32(this.swapped.getInt32(0, true));
  }

  byte(value: number): void {
    if (this.encoding === 'text') writeField(this.sink, value);
    else this.sink.uint8(value);
  }

  private endRow(): void {
    if (this.encoding === 'text') endLine(this.sink);
    else this.sink.endRecord();
  }
}

export function writeLegacyVtk(solid: Solid, path: string, ascii: boolean, arena: Arena): void {
  const {
    vertices: { labels, colours },
    links: { count },
  } = solid;
  const sink = new ByteSink(path, arena);
  const arrays = new ArrayWriter(sink, solid, ascii ? 'text' : 'big-endian');
  sink.text(
    `# vtk DataFile Version 3.0\nwritten by octolod\n${ascii ? 'ASCII' : 'BINARY'}\nDATASET UNSTRUCTURED_GRID\nPOINTS ${labels.length} double\n`,
  );
  arrays.points();
  sink.text(`\nCELLS ${count} ${5 * count}\n`);
  arrays.corners(true);
  sink.text(`\nCELL_TYPES ${count}\n`);
  arrays.perCell(() => arrays.integer(VTK_TETRA));
  if (colours) {
    sink.text(`\nPOINT_DATA ${labels.length}\nCOLOR_SCALARS RGB 3\n`);
    arrays.colours(colours, ascii);
  }
  sink.text('\n');
  sink.finish();
}

export function writeXmlVtk(solid: Solid, path: string, ascii: boolean, arena: Arena): void {
  const {
    vertices: { labels, colours },
    links: { count },
  } = solid;
  const sink = new ByteSink(path, arena);
  const arrays = new ArrayWriter(sink, solid, ascii ? 'text' : 'little-endian');
  const appended: { bytes: number; write: () => void }[] = [];
  const dataArray = (attributes: string, bytes: number, write: () => void): void => {
    const offset = appended.reduce((sum, earlier) => sum + 8 + earlier.bytes, 0);
    sink.text(`<DataArray ${attributes} ${ascii ? 'format="ascii"' : `format="appended" offset="${offset}"`}>\n`);
    if (ascii) write();
    else appended.push({ bytes, write });
    sink.text('</DataArray>\n');
    sink.endRecord();
  };
  sink.text(
    '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n',
  );
  sink.text(`<UnstructuredGrid>\n<Piece NumberOfPoints="${labels.length}" NumberOfCells="${count}">\n`);
  if (colours) {
    sink.text('<PointData Scalars="RGB">\n');
    dataArray('type="UInt8" Name="RGB" NumberOfComponents="3"', 3 * labels.length, () =>
      arrays.colours(colours, false),
    );
    sink.text('</PointData>\n');
  }
  sink.text('<Points>\n');
  dataArray('type="Float64" Name="Points" NumberOfComponents="3"', 24 * labels.length, () => arrays.points());
  sink.text('</Points>\n<Cells>\n');
  dataArray('type="Int32" Name="connectivity"', 16 * count, () => arrays.corners(false));
  dataArray('type="Int32" Name="offsets"', 4 * count, () => arrays.perCell((cell) => arrays.integer(4 * (cell + 1))));
  dataArray('type="UInt8" Name="types"', count, () => arrays.perCell(() => arrays.byte(VTK_TETRA)));
  sink.text(`</Cells>\n</Piece>\n</UnstructuredGrid>\n${ascii ? '' : '<AppendedData encoding="raw">\n_'}`);
  for (const { bytes, write } of appended) {
    sink.uint32(bytes % 2 ** 32);
    sink.uint32(Math.floor(bytes / 2 ** 32));
    write();
  }
  sink.text(`${ascii ? '' : '\n</AppendedData>\n'}</VTKFile>\n`);
  sink.finish();
}
