// Reads our outputs with three.js, as { points, faces, colours?, normals? }. Colours are sRGB bytes.
import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { Color, Vector3 } from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { OBJLoader } from 'three/addons/loaders/OBJLoader.js';
import { PLYLoader } from 'three/addons/loaders/PLYLoader.js';
import { STLLoader } from 'three/addons/loaders/STLLoader.js';

const LOADERS = {
  '.ply': (bytes) => ({ geometry: new PLYLoader().parse(bytes) }),
  '.stl': (bytes) => ({ geometry: new STLLoader().parse(bytes) }),
  '.obj': (bytes) => new OBJLoader().parse(new TextDecoder().decode(bytes)).children[0],
  '.glb': async (bytes) => {
    const { scene, asset } = await new GLTFLoader().parseAsync(bytes, '');
    const { geometry, position, matrix } = scene.children[0];
    return { geometry, matrix, origin: asset.extras.origin ?? position.toArray() };
  },
};

const triples = (attribute) =>
  Array.from({ length: attribute.count }, (_, i) => [attribute.getX(i), attribute.getY(i), attribute.getZ(i)]);

/** STL and OBJ come back with three points per face. A GLB's `points` are the model's own, and `world` upright. */
export async function readBack(path) {
  const {
    geometry,
    matrix,
    origin = [0, 0, 0],
  } = await LOADERS[extname(path).toLowerCase()](new Uint8Array(readFileSync(path)).buffer);
  const { attributes, index } = geometry;
  const corners = index?.array ?? Array.from({ length: attributes.position.count }, (_, i) => i);
  return {
    points: triples(attributes.position).map((point) => point.map((value, axis) => value + origin[axis])),
    world: matrix && triples(attributes.position).map((point) => new Vector3(...point).applyMatrix4(matrix).toArray()),
    faces: Array.from({ length: corners.length / 3 }, (_, i) => [
      corners[3 * i],
      corners[3 * i + 1],
      corners[3 * i + 2],
    ]),
    normals: attributes.normal && triples(attributes.normal),
    colours:
      attributes.color &&
      triples(attributes.color).map((linear) =>
        new Color(...linear)
          .convertLinearToSRGB()
          .toArray()
          .map((value) => Math.round(255 * value)),
      ),
  };
}
