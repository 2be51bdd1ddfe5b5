import { OctolodError, type ErrorCode } from '../packages/errors/index.js';

const ENGLISH = {
  // For screen readers
  model: '3D model',
  namedModel: '{name}, 3D model',
  keys: 'Arrow keys turn it, plus and minus zoom, and Home resets the view.',
  tools: 'Tools',
  // Over the picture
  counts: '{shown} of {all} triangles · {bytes} loaded',
  frozen: 'frozen',
  lacksTexture: 'This browser has no WebGL 2, so it shows only rough colours of the texture.',
  scrollHint: 'Click the model, or hold Ctrl, to zoom',
  swipeHint: 'Tap the model to move it',
  north: 'N',
  // The toolbar
  reset: 'Reset',
  tour: 'Tour',
  view: 'View',
  light: 'Light',
  measure: 'Measure',
  section: 'Section',
  display: 'Display',
  annotate: 'Annotate',
  more: 'More',
  // View
  side: 'From',
  front: 'Front',
  back: 'Back',
  left: 'Left',
  right: 'Right',
  top: 'Top',
  bottom: 'Bottom',
  projection: 'Camera',
  perspective: 'Perspective',
  orthographic: 'Orthographic',
  navigation: 'Move',
  orbit: 'Orbit',
  fly: 'Fly',
  flyByKeys: 'W A S D move, Q and E go down and up, Shift hurries. Drag to look.',
  flyByTouch: 'Drag to look around. Pinch to fly in and out.',
  // Light
  direction: 'Direction',
  height: 'Height',
  dragLight: 'Drag to move the light',
  // Measure
  kind: 'What to measure',
  distance: 'Distance',
  path: 'Path',
  angle: 'Angle',
  area: 'Area',
  firstPoint: 'Choose a point on the surface.',
  nextPoint: 'Choose the next point.',
  heightDifference: 'Height difference',
  horizontalDistance: 'Horizontal',
  perimeter: 'Perimeter',
  planArea: 'In plan',
  point: 'Point',
  measureOptions: 'Details',
  undo: 'Undo',
  finish: 'New',
  clear: 'Clear',
  csv: 'CSV',
  // Section
  axis: 'Axis',
  position: 'Position',
  typedPosition: 'Exact position',
  sectionOptions: 'Angle and profile',
  turn: 'Turn',
  tilt: 'Tilt',
  flip: 'Keep the other side',
  profile: 'Profile',
  svg: 'SVG',
  dxf: 'DXF',
  emptyProfile: 'The plane does not meet the model.',
  // Display
  shading: 'Shading',
  smooth: 'Smooth',
  flat: 'Flat',
  wireframe: 'Wireframe',
  colour: 'Colour',
  original: 'Original',
  plain: 'Plain',
  normals: 'Normals',
  lighting: 'Lighting',
  auto: 'Auto',
  studio: 'Studio',
  unlit: 'Unlit',
  // Fields
  field: 'Field',
  noField: 'None',
  range: 'Range',
  lowest: 'Lowest value',
  highest: 'Highest value',
  wholeRange: 'All',
  legend: 'Legend',
  noValue: 'No value',
  clickForValue: 'Click the surface for a value.',
  valueAtPoint: 'At the point: {value}',
  coloursRepeat: 'Colours repeat up to {last}.',
  // More
  savePicture: 'Save picture',
  pictureWidth: 'Width of the picture',
  asOnScreen: 'As on screen',
  pixels: '{count} px',
  working: 'Working…',
  fullScreen: 'Full screen',
  help: 'How to move',
  helpTurn: 'Turn|Drag|One finger|Arrows',
  helpSlide: 'Slide|Right-drag|Two fingers|Shift + arrows',
  helpZoom: 'Zoom|Scroll|Pinch|+ and −',
  helpFocus: 'Focus|Double-click|Double-tap|Enter',
  advanced: 'Advanced',
  up: 'Up',
  detail: 'Detail',
  tau: 'τ {tau} px',
  byLevel: 'By level',
  freeze: 'Freeze detail, to see it from outside',
  openFile: 'Open file',
  openAddress: 'Open address',
  address: 'Address of a model',
  // The tour, and its editor
  previous: 'Previous',
  next: 'Next',
  startTour: 'Take the tour',
  stopNumber: '{number} of {count}',
  addAnnotation: 'Add annotation',
  placeAnnotation: 'Click the model to place it.',
  saveView: 'Save view',
  title: 'Title',
  text: 'Text',
  useView: 'Use this view',
  earlier: 'Move earlier',
  remove: 'Delete',
  downloadTour: 'Download JSON',
  openTour: 'Open JSON',
  // Faults
  noModel: 'No model is open',
  dropHere: 'Drop an .olod file here. It stays on this device.',
  cannotShow: 'This model cannot be shown',
  detailMissing: 'Some detail is missing',
  retry: 'Try again',
  goBack: 'Go back',
};

export type StringName = keyof typeof ENGLISH;

/** A string named `error.CODE` takes the place of every English message of an error with that code. */
export type ViewerStrings = Record<StringName, string> & Partial<Record<`error.${ErrorCode}`, string>>;

/** Every text of the interface. `{name}` stands for a value. */
export const VIEWER_STRINGS: Readonly<ViewerStrings> = Object.freeze(ENGLISH);

/** Unknown names are ignored, so that a translation works with an older viewer too. */
export function completeStrings(changes: Partial<ViewerStrings> | undefined): Readonly<ViewerStrings> {
  for (const [name, text] of Object.entries(changes ?? {})) {
    if (typeof text !== 'string')
      throw new OctolodError('usage', `the string ${name} must be text, got ${JSON.stringify(text)}`);
  }
  return Object.freeze({ ...ENGLISH, ...changes });
}

export const fillIn = (text: string, values: Record<string, string | number>): string =>
  text.replace(/\{(\w+)\}/g, (whole, name: string) => (Object.hasOwn(values, name) ? String(values[name]) : whole));

/** From the attribute. As with HTML's own attributes, text that makes no sense gives the default. */
export function parseStrings(json: string): Readonly<ViewerStrings> {
  try {
    return completeStrings(JSON.parse(json) as Partial<ViewerStrings>);
  } catch (error) {
    console.warn(`octolod: the strings were ignored: ${(error as Error).message}`);
    return VIEWER_STRINGS;
  }
}
