import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';

const ROOT = new URL('../../', import.meta.url);
const PAGES = ['', 'docs/', 'data/'].flatMap((folder) =>
  readdirSync(new URL(folder, ROOT))
    .filter((name) => name.endsWith('.md'))
    .map((name) => folder + name),
);

const proseOf = (url) => readFileSync(url, 'utf8').replace(/```.*?```/gs, '');

/** As GitHub makes them from the headings. */
const anchorsOf = (url) =>
  [...proseOf(url).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    `#${heading.toLowerCase().replace(/[^\w -]/g, '')}`.replaceAll(' ', '-'),
  );

describe('the manual', () => {
  it('links only to files and headings that exist', () => {
    const links = PAGES.flatMap((page) =>
      [...proseOf(new URL(page, ROOT)).matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, target]) => ({ page, target })),
    );
    const broken = links.filter(({ page, target }) => {
      const url = new URL(target, new URL(page, ROOT));
      return !existsSync(url) || (url.hash && !anchorsOf(url).includes(url.hash));
    });
    assert.ok(links.length > 100);
    assert.deepEqual(broken, []);
  });
});
