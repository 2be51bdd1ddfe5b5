// The files beside a page. None is inline, so that a content security policy need allow only the page's own origin.
import { readFileSync } from 'node:fs';

/** The bundles of `npm run build`, in the order that a page loads them: the element, then the page around it. */
export const SCRIPTS = ['octolod-viewer.js', 'octolod-page.js'];
export const STYLE_SHEET = 'octolod-page.css';
export const ICON = 'octolod-icon.svg';
export const ASSETS = [...SCRIPTS, STYLE_SHEET, ICON];

const TEXTS: Record<string, string> = {
  [ICON]:
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="M8 0 1 9l8 2z" fill="#e9c98f"/><path d="m8 0 7 8-6 3z" fill="#b9935a"/><path d="m1 9 8 2 6-3-7 8z" fill="#7d6340"/></svg>\n',
  [STYLE_SHEET]: `html { background: #17181b; color: #ece8e1; color-scheme: dark; font: 16px/1.5 system-ui, sans-serif; }
body { margin: 0; }
octolod-viewer { position: fixed; inset: 0; width: 100%; height: 100%; }
.unseen { position: absolute; width: 1px; height: 1px; margin: 0; overflow: hidden; clip-path: inset(50%); }
noscript { display: block; padding: 2rem; }
noscript img { display: block; max-width: 100%; }
.list { max-width: 40rem; margin: 12vh auto; padding: 0 1.25rem; overflow-wrap: anywhere; }
.list h1 { font: 400 2rem Georgia, serif; }
.list ul { padding: 0; list-style: none; }
.list li { border-top: 1px solid #ffffff1a; }
.list a { display: flex; gap: 1rem; justify-content: space-between; padding: 0.9rem 0; color: inherit; text-decoration: none; }
.list a:is(:hover, :focus-visible) { color: #e9c98f; }
.list :is(small, p) { flex: none; color: #a5a29c; }
`,
};

export const readAsset = (name: string): Buffer =>
  name in TEXTS ? Buffer.from(TEXTS[name]) : readFileSync(new URL(`../../browser/${name}`, import.meta.url));
