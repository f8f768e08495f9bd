import { message, Problem } from '../../platform/errors/problem.js';

export interface QueueLimits {
  readonly running: number;
  readonly waitingPerSender: number;
  readonly waiting: number;
}

/** Runs a few jobs at a time. Senders take turns, so one with many jobs delays the others little. */
export class FairQueue {
  private readonly lines = new Map<string, (() => void)[]>();
  private running = 0;
  private waiting = 0;

  constructor(private readonly limits: QueueLimits) {}

  async run<Result>(sender: string, job: () => Promise<Result>): Promise<Result> {
    if (this.running < this.limits.running) this.running++;
    else await this.turnOf(sender);
    try {
      return await job();
    } finally {
      this.handOver();
    }
  }

  private turnOf(sender: string): Promise<void> {
    const line = this.lines.get(sender) ?? [];
    if (line.length >= this.limits.waitingPerSender || this.waiting >= this.limits.waiting) {
      throw new Problem('unavailable', message('auth.busy'), { retryAfterSeconds: 5 });
    }
    this.lines.set(sender, line);
    this.waiting++;
    return new Promise((start) => line.push(start));
  }

  private handOver(): void {
    const [next] = this.lines;
    if (!next) {
      this.running--;
      return;
    }
    const [sender, line] = next;
    this.waiting--;
    line.shift()?.();
    this.lines.delete(sender);
    if (line.length > 0) this.lines.set(sender, line);
  }
}
