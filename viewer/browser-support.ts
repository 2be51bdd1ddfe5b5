import { OctolodError } from '../packages/errors/index.js';

/** The smallest module that needs SIMD: (module (func (param v128))), with only its type. */
const SIMD_MODULE = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, 5, 1, 0x60, 1, 0x7b, 0);

/** Throws a plain explanation if this browser, or this page's policy, keeps the viewer from running. */
export function checkBrowser(): void {
  if (typeof WebAssembly === 'undefined' || !WebAssembly.validate(SIMD_MODULE)) {
    throw new OctolodError(
      'limit',
      'this browser cannot show the model because WebAssembly is off or too old: update the browser, or turn off its strictest security mode for this site',
    );
  }
  try {
    // regl writes its draw calls as code.
    new Function('');
  } catch {
    throw new OctolodError(
      'limit',
      "this site's content security policy blocks the viewer: its owner must add 'unsafe-eval' to script-src, and blob: to worker-src",
    );
  }
}
