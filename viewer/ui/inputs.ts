// Labelled native inputs, so that keyboards and screen readers need nothing special.
import { html, setText, type Widget } from './dom.js';

interface Input<Value> {
  label: string;
  get(): Value;
  set(value: Value): void;
}

export function button(label: string, onClick: () => void): HTMLButtonElement {
  const element = html('button', { type: 'button', class: 'action' }, label);
  element.addEventListener('click', onClick);
  return element;
}

/** `options` maps values to their labels. */
export function choice<Value extends string>({
  label,
  options,
  get,
  set,
  offers,
}: Omit<Input<Value>, 'get'> & {
  get(): Value | undefined;
  options: Record<Value, string>;
  offers?(value: Value): boolean;
}): Widget {
  const radios = (Object.keys(options) as Value[]).map((value) => {
    const input = html('input', { type: 'radio', name: label });
    input.addEventListener('change', () => set(value));
    return { value, input, element: html('label', {}, input, html('span', {}, options[value])) };
  });
  const segments = html('div', { class: 'segments' }, ...radios.map(({ element }) => element));
  return {
    element: html('div', { class: 'row', role: 'radiogroup', 'aria-label': label }, html('span', {}, label), segments),
    refresh: () =>
      radios.forEach(({ value, input, element }) => {
        input.checked = value === get();
        element.hidden = offers?.(value) === false;
      }),
  };
}

export function slider({
  label,
  range: [min, max, step],
  get,
  set,
  text,
}: Input<number> & { range: [number, number, number]; text(): string }): Widget {
  const input = html('input', {
    type: 'range',
    min: String(min),
    max: String(max),
    step: String(step),
    'aria-label': label,
  });
  const reading = html('span', { class: 'reading', 'aria-hidden': 'true' });
  input.addEventListener('input', () => set(input.valueAsNumber));
  return {
    element: html('label', { class: 'row' }, html('span', {}, label), input, reading),
    refresh: () => {
      input.valueAsNumber = get();
      input.setAttribute('aria-valuetext', text());
      setText(reading, text());
    },
  };
}

export function toggle({ label, get, set }: Input<boolean>): Widget {
  const input = html('input', { type: 'checkbox', role: 'switch' });
  input.addEventListener('change', () => set(input.checked));
  return {
    element: html('label', { class: 'row switch' }, html('span', {}, label), input),
    refresh: () => {
      input.checked = get();
    },
  };
}
