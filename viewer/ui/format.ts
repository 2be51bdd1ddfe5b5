import type { ViewerError } from '../events.js';
import type { ViewerStrings } from '../strings.js';

const COUNT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export const formatCount = (count: number): string => COUNT.format(count);

export function formatBytes(bytes: number): string {
  if (bytes < 2 ** 20) return `${Math.ceil(bytes / 2 ** 10)} KB`;
  return bytes < 2 ** 30 ? `${(bytes / 2 ** 20).toFixed(1)} MB` : `${(bytes / 2 ** 30).toFixed(1)} GB`;
}

/** An error as a sentence. Messages are worded to follow "error:". */
export const explain = ({ code, message }: ViewerError, strings: ViewerStrings): string =>
  (code && strings[`error.${code}`]) || `${message.charAt(0).toUpperCase()}${message.slice(1)}.`;
