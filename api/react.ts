// What `import 'octolod/react'` offers: all of `octolod/viewer`, and the element's types in React's JSX.
import type { DetailedHTMLProps, HTMLAttributes } from 'react';
import type { OctolodViewer, ViewerEventMap, ViewerSettings, ViewerStrings } from './viewer.js';

export * from './viewer.js';

type Numeric = number | `${number}`;
type TextAttribute =
  | 'src'
  | 'label'
  | 'alt'
  | 'poster'
  | 'eye'
  | 'target'
  | 'tools'
  | 'unit'
  | 'light'
  | 'section'
  | 'field'
  | 'field-range';
type NumericAttribute = 'tau' | 'triangle-budget' | 'memory-budget' | 'storage-budget' | 'frame-rate';
type EventName =
  | 'load'
  | 'error'
  | 'progress'
  | 'viewchange'
  | 'settingschange'
  | 'measure'
  | 'reading'
  | 'surfaceclick'
  | 'tourchange';

/** Objects, and listeners such as `onmeasure`, need React 19. Before that, set them through a `ref`. */
export type OctolodViewerProps = DetailedHTMLProps<HTMLAttributes<OctolodViewer>, OctolodViewer> &
  Partial<
    Record<TextAttribute, string> &
      Record<NumericAttribute, Numeric> &
      Pick<ViewerSettings, 'shading' | 'colouring' | 'lighting' | 'navigation' | 'projection' | 'up'> &
      Pick<OctolodViewer, 'fetch' | 'view' | 'tour'> & {
        [Name in EventName as `on${Name}`]: (event: ViewerEventMap[Name]) => void;
      } & {
        controls: 'none';
        loading: 'eager' | 'lazy';
        gestures: 'auto' | 'cooperative' | 'greedy';
        strings: Partial<ViewerStrings> | string;
      }
  >;

declare module 'react' {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- React offers no other way to add an element.
  namespace JSX {
    interface IntrinsicElements {
      'octolod-viewer': OctolodViewerProps;
    }
  }
}
