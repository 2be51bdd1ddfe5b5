import type { Range } from '../fields/colour-map.js';
import { formatValue, shownField } from '../fields/shown-field.js';
import type { ControlledViewer } from './controlled-viewer.js';
import { html, type Widget } from './dom.js';
import { button } from './inputs.js';

/** Chooses the field to colour by. It is hidden for a model that has none. */
export function fieldChoice(viewer: ControlledViewer): Widget {
  const select = html('select');
  const element = html('label', { class: 'row' }, html('span', {}, viewer.strings.field), select);
  let names: string[] = [];
  select.addEventListener('change', () =>
    viewer.configure({ field: names[select.selectedIndex - 1] ?? null, fieldRange: null }),
  );
  return {
    element,
    refresh: () => {
      const current = viewer.model?.fields.map(({ name }) => name) ?? [];
      element.hidden = current.length === 0;
      if (JSON.stringify(current) !== JSON.stringify(names))
        select.replaceChildren(
          ...[viewer.strings.noField, ...(names = current)].map((name) => html('option', {}, name)),
        );
      select.selectedIndex = 1 + names.findIndex((name) => name === viewer.settings.field);
    },
  };
}

/** The two ends of the range that the colours span. */
export function rangeInputs(viewer: ControlledViewer): Widget {
  const inputs = [viewer.strings.lowest, viewer.strings.highest].map((label) =>
    html('input', { type: 'number', step: 'any', 'aria-label': label }),
  );
  const whole = button(viewer.strings.wholeRange, () => viewer.configure({ fieldRange: null }));
  const element = html(
    'div',
    { class: 'row range', role: 'group', 'aria-label': viewer.strings.range },
    html('span', {}, viewer.strings.range),
    ...inputs,
    whole,
  );
  let shown = '';
  for (const input of inputs) {
    input.addEventListener('change', () => {
      const typed = inputs.map(({ valueAsNumber }) => valueAsNumber) as Range;
      const isRange = typed[0] <= typed[1];
      for (const each of inputs) each.ariaInvalid = String(!isRange);
      if (isRange) viewer.configure({ fieldRange: typed });
    });
  }
  return {
    element,
    refresh: () => {
      const map = shownField(viewer.model, viewer.settings);
      element.hidden = !map;
      // Refreshes come with each page that arrives, and must not undo what is being typed.
      if (!map || shown === JSON.stringify([map.field.name, map.range])) return;
      shown = JSON.stringify([map.field.name, map.range]);
      inputs.forEach((input, end) => {
        input.value = viewer.settings.fieldRange ? String(map.range[end]) : formatValue(map.field, map.range[end]);
        input.ariaInvalid = 'false';
      });
    },
  };
}
