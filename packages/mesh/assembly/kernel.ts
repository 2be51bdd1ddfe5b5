// The entry point of the WebAssembly kernel.
export { route } from './route.js';
export { snap } from './snap.js';
