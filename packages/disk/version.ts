import { readFileSync } from 'node:fs';

/** This release. Scratch files and tasks are not shared between releases. */
export const VERSION = (
  JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')) as { version: string }
).version;
