// A page's syntax is written once, for both sides. Each step is `value = code(…, value)`: the encoder writes the value
// and returns it, and the decoder ignores it and returns what it reads. The compiler drops what the other side needs.
import { fail } from './host.js';

/** This package's own kernel decodes. Any other that compiles these files encodes. */
export const ENCODING = !isDefined(IN_FORMAT_KERNEL);

/** The decoder refuses a page for which this does not hold. */
export function expect(holds: bool, otherwise: string): void {
  if (ENCODING) {
    assert(holds);
  } else if (!holds) {
    fail(otherwise);
  }
}
