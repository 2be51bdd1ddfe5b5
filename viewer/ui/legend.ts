import { colourOf, listedLabels, PALETTE_COLOURS, type ColourMap } from '../fields/colour-map.js';
import { formatValue, shownField } from '../fields/shown-field.js';
import { fillIn, type ViewerStrings } from '../strings.js';
import type { ControlledViewer } from './controlled-viewer.js';
import { html, setText, type Widget } from './dom.js';

const GRADIENT_STOPS = 33;
/** As a share of the bar: nearer to an end than this, the zero's label would run into the end's. */
const ZERO_CLEARANCE = 0.3;

const cssColour = (map: ColourMap, value: number): string =>
  `rgb(${colourOf(map, value).map((part) => Math.round(255 * part))})`;

/** Styles are set as properties, which a content security policy allows. */
function styled(element: HTMLElement, name: string, value: string): HTMLElement {
  element.style.setProperty(name, value);
  return element;
}

const textOf = ({ field }: ColourMap, value: number, strings: ViewerStrings): string =>
  Number.isNaN(value) ? strings.noValue : formatValue(field, value);

const swatch = (map: ColourMap, value: number, strings: ViewerStrings): HTMLElement =>
  html('li', {}, styled(html('i'), 'background', cssColour(map, value)), textOf(map, value, strings));

function ramp(map: ColourMap, strings: ViewerStrings): HTMLElement[] {
  const { field, range } = map;
  const [low, high] = range;
  const stops = Array.from({ length: GRADIENT_STOPS }, (_, at) =>
    cssColour(map, low + ((high - low) * at) / (GRADIENT_STOPS - 1)),
  );
  const ends = html(
    'div',
    { class: 'ends' },
    html('span', {}, `${low > field.min ? '≤ ' : ''}${formatValue(field, low, 4)}`),
    html('span', {}, `${high < field.max ? '≥ ' : ''}${formatValue(field, high, 4)}`),
  );
  const zero = low / (low - high);
  if (zero > ZERO_CLEARANCE && zero < 1 - ZERO_CLEARANCE)
    ends.append(styled(html('span', { class: 'zero' }, '0'), 'left', `${100 * zero}%`));
  const bar = styled(html('div', { class: 'bar' }), 'background', `linear-gradient(90deg, ${stops})`);
  return [bar, ends, html('ul', {}, swatch(map, NaN, strings))];
}

function swatches(map: ColourMap, strings: ViewerStrings): HTMLElement[] {
  const { field, range } = map;
  const listed = listedLabels(field).filter((label) => label >= range[0] && label <= range[1]);
  if (listedLabels(field).length > 0)
    return [html('ul', {}, ...[...listed, NaN].map((label) => swatch(map, label, strings)))];
  const first = Math.ceil(Math.max(field.min, range[0]));
  const count = Math.floor(Math.min(field.max, range[1])) - first + 1;
  const labels = Array.from({ length: Math.min(Math.max(0, count), PALETTE_COLOURS) }, (_, at) => first + at);
  const list = html('ul', {}, ...[...labels, NaN].map((label) => swatch(map, label, strings)));
  return count > PALETTE_COLOURS
    ? [list, html('p', {}, fillIn(strings.coloursRepeat, { last: first + count - 1 }))]
    : [list];
}

/** What the colours of the field on show mean, and its value where the visitor last clicked. */
export function legend(viewer: ControlledViewer): Widget {
  const { strings } = viewer;
  const [name, key, value] = [html('strong'), html('div'), html('p', { role: 'status' })];
  const element = html(
    'div',
    { class: 'legend', part: 'legend', role: 'group', 'aria-label': strings.legend },
    name,
    key,
    value,
  );
  let drawn = '';
  return {
    element,
    refresh: () => {
      const map = shownField(viewer.model, viewer.settings);
      element.hidden = !map || !viewer.view;
      if (!map) return;
      const { field, range } = map;
      const read = viewer.reading?.values[field.name];
      setText(name, field.name);
      setText(
        value,
        read === undefined
          ? strings.clickForValue
          : fillIn(strings.valueAtPoint, { value: textOf(map, read, strings) }),
      );
      if (drawn === JSON.stringify([field, range])) return;
      drawn = JSON.stringify([field, range]);
      key.replaceChildren(...(field.isLabel ? swatches(map, strings) : ramp(map, strings)));
    },
  };
}
