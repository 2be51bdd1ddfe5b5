// The entry point of the WebAssembly kernel.
export { addImage, openImages } from './image.js';
export { openJpeg, tokeniseCanvas, tokenisePicture, writeTokens } from './jpeg.js';
export { addPaint, openPaints, writeCornerColours } from './paint.js';
export { bakeFromSurfels, bakeFromTriangles, openBricks, patchList, patchPictures } from './patches.js';
export { openSurfels, setSurfelCount, Surfel, surfelCount, thinSurfels } from './surfels.js';
export { areaOf, needsFinerTexels, openTriangles, routeTriangle, selectTriangles, startsIn } from './triangle.js';
export { Triangle } from './triangle.js';
export { openBlocks, setComponent, startScan } from './jpeg-blocks.js';
export { projectTriangles, setProjectedMesh, setProjection, spreadColours } from './project.js';
export { openSamples, Sample, sampleAt, setNormal } from './sample.js';
export { addSide, dropSheets, hasRoomForSheet, openSheetStore, takeJpegBytes, takePicture } from './sheet-store.js';
