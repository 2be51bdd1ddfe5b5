// Writes the shapes of test/support/shapes.js in each input format, sharing no code with the readers.
import { deflateRawSync } from 'node:zlib';
import CRC32 from 'crc-32';

const SETTERS = {
  char: 'Int8',
  int8: 'Int8',
  uchar: 'Uint8',
  uint8: 'Uint8',
  short: 'Int16',
  int16: 'Int16',
  ushort: 'Uint16',
  uint16: 'Uint16',
  int: 'Int32',
  int32: 'Int32',
  uint: 'Uint32',
  uint32: 'Uint32',
  float: 'Float32',
  float32: 'Float32',
  double: 'Float64',
  float64: 'Float64',
};
export const PLY_TYPES = Object.keys(SETTERS);
export const PLY_ENCODINGS = ['ascii', 'binary_little_endian', 'binary_big_endian'];

function scalar(type, value, littleEndian) {
  const bytes = Buffer.alloc(SETTERS[type].replace(/\D+/, '') / 8);
  new DataView(bytes.buffer, bytes.byteOffset)[`set${SETTERS[type]}`](0, value, littleEndian);
  return bytes;
}

/** `elements` is `[name, ['float x', 'list uchar int vertex_indices'], records]`, and a list's value is an array. */
export function ply(encoding, elements, { newline = '\n', comments = [] } = {}) {
  const header = [
    'ply',
    `format ${encoding} 1.0`,
    ...comments.map((text) => `comment ${text}`),
    ...elements.flatMap(([name, properties, records]) => [
      `element ${name} ${records.length}`,
      ...properties.map((text) => `property ${text}`),
    ]),
    'end_header',
    '',
  ].join(newline);
  const body = elements.flatMap(([, properties, records]) =>
    records.flatMap((record) => {
      const typed = record.flatMap((value, index) => {
        const [type, lengthType, itemType] = properties[index].split(' ');
        return type === 'list'
          ? [[lengthType, value.length], ...value.map((item) => [itemType, item])]
          : [[type, value]];
      });
      return encoding === 'ascii'
        ? Buffer.from(typed.map(([, value]) => value).join(' ') + newline)
        : typed.map(([type, value]) => scalar(type, value, encoding !== 'binary_big_endian'));
    }),
  );
  return Buffer.concat([Buffer.from(header), ...body]);
}

export const typed = (type, names) => names.split(' ').map((name) => `${type} ${name}`);
export const vertexElement = (points, type = 'float') => ['vertex', typed(type, 'x y z'), points];
export const faceElement = (faces, list = 'uchar int vertex_indices') => [
  'face',
  [`list ${list}`],
  faces.map((face) => [face]),
];
export const plainPly = (encoding, { points, faces }, options) =>
  ply(encoding, [vertexElement(points), faceElement(faces)], options);

export function binaryStl({ points, faces }, { header = '', count = faces.length, attributes = [] } = {}) {
  const bytes = Buffer.alloc(84 + 50 * faces.length);
  bytes.write(header, 'latin1');
  bytes.writeUInt32LE(count, 80);
  faces.forEach((face, index) => {
    face
      .flatMap((corner) => points[corner])
      .forEach((value, at) => bytes.writeFloatLE(value, 96 + 50 * index + 4 * at));
    bytes.writeUInt16LE(attributes[index] ?? 0, 132 + 50 * index);
  });
  return bytes;
}

export function textStl({ points, faces }) {
  const facet = (face) =>
    ` facet normal 0 0 1\n  outer loop\n${face.map((corner) => `   vertex ${points[corner].join(' ')}\n`).join('')}  endloop\n endfacet\n`;
  return `solid shape\n${faces.map(facet).join('')}endsolid shape\n`;
}

const lines = (rows) => rows.map((row) => `${row.join(' ')}\n`).join('');

export const obj = ({ points, faces }) =>
  lines([
    ...points.map((point) => ['v', ...point]),
    ...faces.map((face) => ['f', ...face.map((corner) => corner + 1)]),
  ]);
export const off = ({ points, faces }) =>
  lines([['OFF'], [points.length, faces.length, 0], ...points, ...faces.map((face) => [face.length, ...face])]);

/** Returns glTF JSON and its one buffer. `change(json, addAccessor)` may alter the first and add to the second. */
export function gltfParts({ points, faces }, change = () => undefined) {
  const chunks = [];
  const json = {
    asset: { version: '2.0' },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    accessors: [],
    bufferViews: [],
  };
  const size = () => chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  const addView = (bytes) => {
    json.bufferViews.push({ buffer: 0, byteOffset: size(), byteLength: bytes.length });
    chunks.push(bytes, Buffer.alloc(-bytes.length & 3));
    return json.bufferViews.length - 1;
  };
  const addAccessor = (rows, Type = Float32Array) =>
    json.accessors.push({
      bufferView: addView(Buffer.from(Type.from(rows.flat()).buffer)),
      componentType: Type === Float32Array ? 5126 : 5125,
      count: rows.length,
      type: rows[0].length ? `VEC${rows[0].length}` : 'SCALAR',
    }) - 1;
  json.meshes = [
    {
      primitives: [{ attributes: { POSITION: addAccessor(points) }, indices: addAccessor(faces.flat(), Uint32Array) }],
    },
  ];
  change(json, { addAccessor, addView, primitive: json.meshes[0].primitives[0] });
  json.buffers = [{ byteLength: size() }];
  return { json, binary: Buffer.concat(chunks) };
}

export function gltf(shape, change) {
  const { json, binary } = gltfParts(shape, change);
  json.buffers[0].uri = `data:application/octet-stream;base64,${binary.toString('base64')}`;
  return JSON.stringify(json);
}

export function glb(shape, change) {
  const { json, binary } = gltfParts(shape, change);
  const text = Buffer.from(JSON.stringify(json).padEnd(Math.ceil(JSON.stringify(json).length / 4) * 4));
  const word = (value) => scalar('uint', value, true);
  return Buffer.concat([
    Buffer.from('glTF'),
    word(2),
    word(28 + text.length + binary.length),
    word(text.length),
    Buffer.from('JSON'),
    text,
    word(binary.length),
    Buffer.from('BIN\0'),
    binary,
  ]);
}

/** A GLB from glTF-Transform, compressed with `draco` or `meshopt`. Its field `_HEIGHT` is z. */
export async function compressedGlb({ points, faces }, compression) {
  const { Document, NodeIO } = await import('@gltf-transform/core');
  const { EXTMeshoptCompression, KHRDracoMeshCompression } = await import('@gltf-transform/extensions');
  const { MeshoptEncoder } = await import('meshoptimizer/encoder');
  await MeshoptEncoder.ready;
  const document = new Document();
  const buffer = document.createBuffer();
  const accessor = (type, array) => document.createAccessor().setType(type).setArray(array).setBuffer(buffer);
  const primitive = document
    .createPrimitive()
    .setAttribute('POSITION', accessor('VEC3', Float32Array.from(points.flat())))
    .setAttribute(
      '_HEIGHT',
      accessor(
        'SCALAR',
        Float32Array.from(points, ([, , z]) => z),
      ),
    )
    .setIndices(accessor('SCALAR', Uint32Array.from(faces.flat())));
  document.createScene().addChild(document.createNode().setMesh(document.createMesh().addPrimitive(primitive)));
  const extension = compression === 'draco' ? KHRDracoMeshCompression : EXTMeshoptCompression;
  document.createExtension(extension).setRequired(true);
  const encoders = {
    'draco3d.encoder': await (await import('draco3d')).default.createEncoderModule(),
    'meshopt.encoder': MeshoptEncoder,
  };
  return new NodeIO().registerExtensions([extension]).registerDependencies(encoders).writeBinary(document);
}

/** Files by name, deflated. `wide` puts sizes and offsets in ZIP64's records, and `claimed` lies about the sizes. */
export function zip(files, { wide = false, claimed } = {}) {
  const words = (Type, ...values) => Buffer.from(Type.from(values, Type === BigUint64Array ? BigInt : Number).buffer);
  const [short, int, long] = [Uint16Array, Uint32Array, BigUint64Array].map((Type) => words.bind(null, Type));
  const narrow = (value) => (wide ? -1 : value);
  let [body, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [text, content] of Object.entries(files)) {
    const [name, plain] = [Buffer.from(text), Buffer.from(content)];
    const [packed, size, at] = [deflateRawSync(plain), claimed ?? plain.length, body.length];
    const extra = wide ? Buffer.concat([short(1, 24), long(size, packed.length, at)]) : Buffer.alloc(0);
    const shared = [
      short(45, 0, 8, 0, 33),
      int(CRC32.buf(plain), narrow(packed.length), narrow(size)),
      short(name.length, extra.length),
    ];
    body = Buffer.concat([body, int(0x04034b50), ...shared, name, extra, packed]);
    directory = Buffer.concat([
      directory,
      int(0x02014b50),
      short(45),
      ...shared,
      short(0, 0, 0),
      int(0, narrow(at)),
      name,
      extra,
    ]);
  }
  const count = Object.keys(files).length;
  const wideEnd = [
    int(0x06064b50),
    long(44),
    short(45, 45),
    int(0, 0),
    long(count, count, directory.length, body.length),
  ];
  const locator = [int(0x07064b50, 0), long(body.length + directory.length), int(1)];
  const end = [
    int(0x06054b50, 0),
    short(narrow(count), narrow(count)),
    int(narrow(directory.length), narrow(body.length)),
    short(0),
  ];
  return Buffer.concat([body, directory, ...(wide ? [...wideEnd, ...locator] : []), ...end]);
}

/** Every encoding of every format, by a file name. */
export const ENCODERS = {
  'text.ply': (shape) => plainPly('ascii', shape),
  'little.ply': (shape) => plainPly('binary_little_endian', shape),
  'big.ply': (shape) => plainPly('binary_big_endian', shape),
  'text.stl': textStl,
  'binary.stl': binaryStl,
  'shape.obj': obj,
  'shape.off': off,
  'shape.gltf': gltf,
  'shape.glb': glb,
};

export const TRIANGLE = {
  points: [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
  ],
  faces: [[0, 1, 2]],
};
export const SQUARE = {
  points: [
    [0, 0, 0],
    [1, 0, 0],
    [1, 1, 0],
    [0, 1, 0],
  ],
  faces: [
    [0, 1, 2],
    [0, 2, 3],
  ],
};
export const [RED, GREEN, BLUE, WHITE, GREY] = [
  [255, 0, 0],
  [0, 255, 0],
  [0, 0, 255],
  [255, 255, 255],
  [200, 200, 200],
];
export const flat = (colour) => [colour, colour, colour];

const SPLICES = [
  '-1',
  '0',
  '4294967296',
  '99999999999999999999',
  '1e999',
  'nan',
  '\n',
  ' ',
  '\\',
  '#',
  '/',
  ',',
  '\0',
  'list',
  'null',
  '[]',
  '{}',
  '""',
  '\xff\xff\xff\x7f',
];

/** Damages a few bytes, or one number. */
export function mutate(bytes, random) {
  const text = bytes.toString('latin1');
  const numbers = [...text.matchAll(/\d+/g)];
  const number = random() < 0.4 && numbers[random.below(numbers.length)];
  const [at, removed] = number ? [number.index, number[0].length] : [random.below(text.length), random.below(3)];
  const added =
    random() < 0.5 ? SPLICES[random.below(SPLICES.length)] : String.fromCharCode(random.below(256)).repeat(removed);
  return Buffer.from(text.slice(0, at) + added + text.slice(at + removed), 'latin1');
}
