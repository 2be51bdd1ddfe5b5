// What `import … from 'octolod/simplicial'` offers.
export {
  delaunay2d,
  delaunay3d,
  labelPoints,
  TetrahedronMesh,
  TriangleMesh,
  type Delaunay,
  type Labelling,
  type Simplex,
  type SimplicialMesh,
} from '../packages/simplicial/index.js';
