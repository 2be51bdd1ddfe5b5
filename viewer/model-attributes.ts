// What an element says of the model that it shows, which does not suit another.
import type { Viewpoint } from '../packages/exhibit/index.js';
import { parseVector } from './camera/view.js';
import type { ControlledViewer } from './ui/controlled-viewer.js';

const MODEL_ATTRIBUTES = ['eye', 'target', 'label', 'alt', 'poster', 'up', 'unit', 'section', 'field', 'field-range'];

export const viewInAttributes = (element: HTMLElement): Partial<Viewpoint> => ({
  eye: parseVector(element.getAttribute('eye')),
  target: parseVector(element.getAttribute('target')),
});

export function forgetModel(viewer: ControlledViewer): void {
  for (const name of MODEL_ATTRIBUTES) viewer.removeAttribute(name);
  viewer.configure({ up: 'auto', unit: null, field: null, fieldRange: null });
}

/** Returns a function that brings the model back as it is now. */
export function rememberModel(viewer: ControlledViewer, source: string | Blob): () => void {
  const { view, settings, measurements, tour } = viewer;
  const attributes = MODEL_ATTRIBUTES.map((name) => viewer.getAttribute(name));
  return () => {
    viewer.open(source);
    attributes.forEach((text, index) => text !== null && viewer.setAttribute(MODEL_ATTRIBUTES[index], text));
    viewer.configure(settings);
    Object.assign(viewer, { view, measurements, tour });
  };
}
