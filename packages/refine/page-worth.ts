// Which missing pages a picture gains enough from: those that remove the most visible error for their bytes.
import type { KnownPage } from './known-page.js';
import type { PageRecords } from './page-records.js';

/** A page is worth fetching if it has tau² of visible squared error for every so many of its bytes. */
const BYTES_PER_TAU_SQUARED = 22;
/** Whatever its size, it is fetched for one visible error of this many tau, and never unless one is at least this. */
const ALWAYS_WORTH = 11;
const NEVER_WORTH = 0.67;
/** A request goes on while its page is worth this share of tau. */
const CANCEL_BELOW = 0.5;
/** A moving picture shows less, and what is fetched for it is soon out of sight. */
const MOVING_TAUS = 2;

/** The tau, in pixels, up to which a page is worth fetching. */
function worthOf(page: KnownPage, records: PageRecords): number {
  const worst = records.worstError(page);
  const perByte = Math.sqrt((BYTES_PER_TAU_SQUARED * records.visibleError(page)) / page.length);
  return Math.min(Math.max(perByte, worst / ALWAYS_WORTH), worst / NEVER_WORTH);
}

export interface Demand {
  tau: number;
  moving: boolean;
  isOnItsWay: (page: KnownPage) => boolean;
}

/** The missing pages that are worth fetching, the best first. The records must hold the visible errors. */
export function worthFetching(
  pages: readonly KnownPage[],
  records: PageRecords,
  { tau, moving, isOnItsWay }: Demand,
): KnownPage[] {
  const needed = moving ? MOVING_TAUS * tau : tau;
  return pages
    .filter((page) => !page.residence)
    .map((page) => ({ page, worth: worthOf(page, records) }))
    .filter(({ page, worth }) => worth >= needed || (worth >= CANCEL_BELOW * tau && isOnItsWay(page)))
    .sort((a, b) => b.worth - a.worth)
    .map(({ page }) => page);
}
