// What `import … from 'octolod/three'` offers. It needs three.js, with its WebGL renderer.
export { OctolodModel, type OctolodModelEventMap, type OctolodModelOptions } from '../viewer/three/octolod-model.js';
export { SharedBudget } from '../viewer/three/shared-budget.js';
