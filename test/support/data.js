import { fileURLToPath } from 'node:url';

/** The path of a file in the top-level `data` folder. */
export const dataPath = (name) => fileURLToPath(new URL(`../../data/${name}`, import.meta.url));
