// Labelled native inputs, so that keyboards and screen readers need nothing special.
import { group, html, setText, type Widget } from './dom.js';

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
  hidesLabel,
}: Omit<Input<Value>, 'get'> & {
  get(): Value | undefined;
  options: Record<Value, string>;
  offers?(value: Value): boolean;
  /** Keeps the label for screen readers alone. */
  hidesLabel?: boolean;
}): Widget {
  const radios = (Object.keys(options) as Value[]).map((value) => {
    const input = html('input', { type: 'radio', name: label });
    input.addEventListener('change', () => set(value));
    return { value, input, element: html('label', {}, input, html('span', {}, options[value])) };
  });
  const segments = html('div', { class: 'segments' }, ...radios.map(({ element }) => element));
  return {
    element: html(
      'div',
      { class: 'row', role: 'radiogroup', 'aria-label': label },
      ...(hidesLabel ? [] : [html('span', {}, label)]),
      segments,
    ),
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
}: Input<number> & { range: [number, number, number]; text?(): string }): Widget {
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
    element: html('label', { class: 'row' }, html('span', {}, label), input, ...(text ? [reading] : [])),
    refresh: () => {
      input.valueAsNumber = get();
      if (!text) return;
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

/** A typed number, no larger than `limit` either way. It counts on Enter, or on leaving it. */
export function numberInput({
  label,
  set,
  text,
  limit = Infinity,
}: Omit<Input<number>, 'get'> & { text(): string; limit?: number }): Widget {
  const element = html('input', { type: 'number', step: 'any', 'aria-label': label });
  let shown = '';
  element.addEventListener('change', () => {
    const isAllowed = Math.abs(element.valueAsNumber) <= limit;
    element.ariaInvalid = String(!isAllowed);
    if (isAllowed) set(element.valueAsNumber);
  });
  // Refreshes come with each page that arrives, and must not undo what is being typed.
  const refresh = (): void => {
    if (shown !== (shown = text())) Object.assign(element, { value: shown, ariaInvalid: 'false' });
  };
  return { element, refresh };
}

/** It sets no `accept`, since iOS then greys out every file of a type that it does not know. */
export function filePicker(label: string, onPick: (file: File) => void): HTMLElement {
  const picker = html('input', { type: 'file', hidden: '' });
  picker.addEventListener('change', () => {
    if (picker.files?.length) onPick(picker.files[0]);
    // Or choosing the same file again, after changing it, would be no change.
    picker.value = '';
  });
  return html(
    'span',
    { class: 'contents' },
    button(label, () => picker.click()),
    picker,
  );
}

/** A viewer this wide and high has room for a whole panel beside the model. */
const ROOMY = { width: 700, height: 480 };

/** Holds the lesser part of a panel. It starts open only where that would not hide the model. */
export function fold(viewer: HTMLElement, label: string, widgets: Widget[]): Widget {
  const content = group(html('div', { class: 'stack' }), widgets);
  const element = html('details', {}, html('summary', {}, label), content.element);
  let wasShown = false;
  const refresh = (): void => {
    if (!wasShown) element.open = viewer.clientWidth >= ROOMY.width && viewer.clientHeight >= ROOMY.height;
    wasShown = true;
    content.refresh();
  };
  return { element, refresh };
}
