import { HEARTBEAT_MS, parseJson, type Answer } from './protocol.js';

/** Workers that are already running all see a notice within a heartbeat or two. */
const JOINING_MS = 4 * HEARTBEAT_MS;

function parseAnswer(text: string): Answer | undefined {
  const { beat, threads, refusal } = (parseJson(text) ?? {}) as Partial<Record<keyof Answer, unknown>>;
  if (typeof beat !== 'number' || typeof threads !== 'number' || !Number.isInteger(threads) || threads < 1) return;
  return refusal === undefined || typeof refusal === 'string' ? { beat, threads, refusal } : undefined;
}

/** The workers that answer one build's notice. */
export class WorkerRegistry {
  private readonly workers = new Map<string, Answer & { heard: number }>();
  private lastJoined = 0;

  constructor(
    private readonly leaseMs: number,
    private readonly warn: (message: string) => void,
  ) {}

  update(answers: Record<string, string>): void {
    for (const [name, text] of Object.entries(answers)) {
      const [answer, earlier] = [parseAnswer(text), this.workers.get(name)];
      if (!answer || answer.beat === earlier?.beat) continue;
      if (answer.refusal && answer.refusal !== earlier?.refusal) this.warn(`the worker ${name} ${answer.refusal}`);
      if (!earlier) this.lastJoined = performance.now();
      this.workers.set(name, { ...answer, heard: performance.now() });
    }
  }

  /** The total over the live workers that serve the build. */
  get threads(): number {
    return this.live().reduce((sum, [, { threads, refusal }]) => sum + (refusal ? 0 : threads), 0);
  }

  /** Whether some workers serve the build, and no more seem to be on their way. */
  get isSettled(): boolean {
    return this.threads > 0 && performance.now() - this.lastJoined > JOINING_MS;
  }

  /** What to do about having no workers. */
  get advice(): string {
    const [name, answer] = this.live().find(([, { refusal }]) => refusal) ?? [];
    return answer ? `the worker ${name} ${answer.refusal}` : 'start `octolod worker` with the same --redis';
  }

  private live(): [string, Answer][] {
    return [...this.workers].filter(([, { heard }]) => performance.now() - heard < this.leaseMs);
  }
}
