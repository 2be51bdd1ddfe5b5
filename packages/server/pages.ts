// Every address in these pages is relative, so that they work under any sub-path.
import type { ListedModel } from './catalogue.js';
import { SCRIPTS } from './scripts.js';

/** Tells a page of ours, which may be replaced, from someone's own. */
export const GENERATOR_TAG = '<meta name="generator" content="octolod">';

const ICON =
  'data:image/svg+xml,' +
  encodeURIComponent(
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="M8 0 1 9l8 2z" fill="#e9c98f"/><path d="m8 0 7 8-6 3z" fill="#b9935a"/><path d="m1 9 8 2 6-3-7 8z" fill="#7d6340"/></svg>',
  );

const BASE_STYLE =
  'html{background:#17181b;color:#ece8e1;color-scheme:dark;font:16px/1.5 system-ui,sans-serif}body{margin:0}';
const VIEWER_STYLE =
  'octolod-viewer{position:fixed;inset:0;width:100%;height:100%}noscript{display:block;padding:2rem}';
const LIST_STYLE = `main{max-width:40rem;margin:12vh auto;padding:0 1.25rem}
h1{font:400 2rem Georgia,serif;overflow-wrap:anywhere}ul{padding:0;list-style:none}li{border-top:1px solid #ffffff1a}
a{display:flex;gap:1rem;justify-content:space-between;padding:.9rem 0;color:inherit;text-decoration:none;overflow-wrap:anywhere}
a:hover,a:focus-visible{color:#e9c98f}small,p{flex:none;color:#a5a29c}`;

const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

export const titleOf = (fileName: string): string => fileName.replace(/\.olod$/i, '');

function page({ title, style, body }: { title: string; style: string; body: string }): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1, viewport-fit=cover">
${GENERATOR_TAG}
<title>${escapeHtml(title)}</title>
<link rel="icon" href="${ICON}">
<style>${BASE_STYLE}${style}</style>
</head>
<body>
${body}
</body>
</html>
`;
}

/** Without `fileName`, the page shows the model that its address names. */
export function viewerPage({ title, fileName }: { title: string; fileName?: string }): string {
  const source =
    fileName === undefined ? '' : ` src="${escapeHtml(encodeURIComponent(fileName))}" label="${escapeHtml(title)}"`;
  const body = [
    `<octolod-viewer${source}></octolod-viewer>`,
    '<noscript>This 3D model needs JavaScript.</noscript>',
    ...SCRIPTS.map((name) => `<script src="${name}"></script>`),
  ];
  return page({ title, style: VIEWER_STYLE, body: body.join('\n') });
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
  return page({ title, style: LIST_STYLE, body: `<main>\n<h1>${escapeHtml(title)}</h1>\n${list}\n</main>` });
}
