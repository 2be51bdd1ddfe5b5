import { Answer, parseJson } from './protocol.js';

/** The workers that answer one build's notice. */
export class WorkerRegistry {
  private readonly workers = new Map<string, Answer & { heard: number }>();

  constructor(
    private readonly leaseMs: number,
    private readonly warn: (message: string) => void,
  ) {}

  update(answers: Record<string, string>): void {
    for (const [name, text] of Object.entries(answers)) {
      const [answer, earlier] = [parseJson(Answer, text), this.workers.get(name)];
      if (!answer || answer.beat === earlier?.beat) continue;
      if (answer.refusal && answer.refusal !== earlier?.refusal) this.warn(`the worker ${name} ${answer.refusal}`);
      this.workers.set(name, { ...answer, heard: performance.now() });
    }
  }

  /** The total over the live workers that serve the build. */
  get threads(): number {
    return this.live().reduce((sum, [, { threads, refusal }]) => sum + (refusal ? 0 : threads), 0);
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
