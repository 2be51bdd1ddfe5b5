type Child = Node | string;

/** Strings become text, never markup. */
export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

function fill<Made extends Element>(element: Made, attributes: Record<string, string>, children: Child[]): Made {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Leaves equal text alone, which keeps a selection, and spares a screen reader the repeat. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** A piece of the interface, and how to bring it up to date with the viewer. */
export interface Widget {
  element: HTMLElement;
  refresh(): void;
}

export function group(element: HTMLElement, widgets: Widget[]): Widget {
  element.append(...widgets.map((widget) => widget.element));
  return { element, refresh: () => widgets.forEach((widget) => widget.refresh()) };
}

export const fixed = (element: HTMLElement): Widget => ({ element, refresh: () => undefined });
