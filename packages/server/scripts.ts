import { fileURLToPath } from 'node:url';

/**
 * The bundles that `npm run build` makes, in the order that a page loads them: the element, then the page around it.
 */
export const SCRIPTS = ['octolod-viewer.js', 'octolod-page.js'];

export const scriptPath = (name: string): string => fileURLToPath(new URL(`../../browser/${name}`, import.meta.url));
