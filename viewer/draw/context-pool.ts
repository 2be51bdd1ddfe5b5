// Browsers allow a page few WebGL contexts (16 on a desktop, 8 on Android), and take the oldest away to make another.
// So the viewers of a page take turns. One that has no turn shows a copy of its last picture.

export interface ContextUser {
  isOnScreen(): boolean;
  /** Whether it has nothing more to draw. */
  isIdle(): boolean;
  /** Gives its context up. */
  park(): void;
  /** A context may be free now. */
  wake(): void;
}

/** Leaves a few for the rest of the page. */
const mostContexts = (): number => (matchMedia('(pointer: coarse)').matches ? 6 : 12);

/** The least recently used first. */
const holders = new Set<ContextUser>();
const waiting = new Set<ContextUser>();

/** Returns whether `user` may have a context now. If not, it is woken later. An `urgent` claim always succeeds. */
export function claimContext(user: ContextUser, { urgent }: { urgent: boolean }): boolean {
  if (!holders.delete(user) && holders.size >= mostContexts()) {
    const all = [...holders];
    const [idle, offScreen] = [all.filter((each) => each.isIdle()), all.filter((each) => !each.isOnScreen())];
    const [loser] = [
      ...idle.filter((each) => offScreen.includes(each)),
      ...(user.isOnScreen() ? offScreen : []),
      ...idle,
      ...(urgent ? all : []),
    ];
    if (!loser) {
      waiting.add(user);
      return false;
    }
    holders.delete(loser);
    if (!idle.includes(loser)) waiting.add(loser);
    loser.park();
  }
  waiting.delete(user);
  holders.add(user);
  return true;
}

/** Call when a user has become idle. Those on screen get to ask first. */
export function offerContext(): void {
  const users = [...waiting].sort((a, b) => Number(b.isOnScreen()) - Number(a.isOnScreen()));
  waiting.clear();
  for (const user of users) user.wake();
}

export function leaveContextPool(user: ContextUser): void {
  waiting.delete(user);
  if (holders.delete(user)) offerContext();
}
