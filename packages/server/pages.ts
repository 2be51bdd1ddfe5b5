// Every address in these pages is relative, so that they work under any sub-path.
import type { TourStop } from '../exhibit/index.js';
import { ICON, SCRIPTS, STYLE_SHEET } from './assets.js';
import type { ListedModel } from './catalogue.js';

/** Tells a page of ours, which may be replaced, from someone's own. */
export const GENERATOR_TAG = '<meta name="generator" content="octolod">';

export interface ViewerPage {
  title: string;
  /** Without it, the page shows the model that its address names. */
  fileName?: string;
  /** Shown over the model, in place of the title that is stored in it. */
  label?: string;
  /** Offers the tool that places annotations. */
  editable?: boolean;
  tour?: readonly TourStop[];
  /** The viewer's `strings`, and in `lang` their language. */
  strings?: Record<string, string>;
  /** For link previews. `url` is the page's own address, where that is known. */
  preview?: { poster: string; width: number; height: number; description?: string; url?: string };
}

const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** Leaves out those that are undefined. */
const attributes = (values: Record<string, string | undefined>): string =>
  Object.entries(values)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${escapeHtml(value)}"`))
    .join('');

export const titleOf = (fileName: string): string => fileName.replace(/\.olod$/i, '');

function page({
  title,
  lang = 'en',
  head = [],
  body,
}: {
  title: string;
  lang?: string;
  head?: string[];
  body: string;
}): string {
  return `<!doctype html>
<html${attributes({ lang })}>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1, viewport-fit=cover">
${[GENERATOR_TAG, ...head].join('\n')}
<title>${escapeHtml(title)}</title>
<link rel="icon" href="${ICON}">
<link rel="stylesheet" href="${STYLE_SHEET}">
</head>
<body>
${body}
</body>
</html>
`;
}

function previewTags(
  title: string,
  { poster, width, height, description, url }: NonNullable<ViewerPage['preview']>,
): string[] {
  const image = url === undefined ? poster : new URL(poster, url).href;
  const graph = { type: 'website', title, description, url, image, 'image:width': width, 'image:height': height };
  return [
    ...Object.entries(graph)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => `<meta${attributes({ property: `og:${name}`, content: String(value) })}>`),
    '<meta name="twitter:card" content="summary_large_image">',
    ...(description === undefined ? [] : [`<meta${attributes({ name: 'description', content: description })}>`]),
  ];
}

export function viewerPage({ title, fileName, label, editable, tour, strings, preview }: ViewerPage): string {
  const { lang, noscript = 'This 3D model needs JavaScript.', ...viewerStrings } = strings ?? {};
  const viewer = attributes({
    src: fileName && encodeURIComponent(fileName),
    label,
    poster: preview?.poster,
    tools: editable ? 'default annotate' : undefined,
    strings: strings && JSON.stringify(viewerStrings),
    // For the page's script.
    'data-tour': tour && JSON.stringify(tour),
  });
  const picture = preview ? `<img${attributes({ src: preview.poster, alt: title })}>` : '';
  const body = [
    `<main><h1 class="unseen">${escapeHtml(title)}</h1>`,
    `<octolod-viewer${viewer}></octolod-viewer>`,
    `<noscript>${escapeHtml(noscript)}${picture}</noscript></main>`,
    ...SCRIPTS.map((name) => `<script src="${name}"></script>`),
  ];
  return page({ title, lang, head: preview && previewTags(title, preview), body: body.join('\n') });
}

export function listPage(title: string, models: ListedModel[]): string {
  const items = models.map(({ name, size }) => {
    const link = escapeHtml(`?src=${encodeURIComponent(encodeURIComponent(name))}`);
    return `<li><a href="${link}"><span>${escapeHtml(name)}</span> <small>${Math.max(0.1, size / 2 ** 20).toFixed(1)} MB</small></a></li>`;
  });
  const list =
    items.length > 0
      ? `<ul>\n${items.join('\n')}\n</ul>`
      : '<p>This folder has no .olod files. Make one with <code>octolod build</code>.</p>';
  return page({ title, body: `<main class="list">\n<h1>${escapeHtml(title)}</h1>\n${list}\n</main>` });
}
