// Loaded into each measured server. It does nothing until the benchmark asks what the process has used.
import { existsSync, readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

export type Question = 'usage' | 'usage after garbage collection';

export interface Usage {
  readonly cpuMicroseconds: number;
  readonly peakBytes: number;
  readonly heapBytes: number;
}

/** On Linux, getrusage counts the parent's memory at the fork as well. */
function peakKibibytes(): number {
  const status = '/proc/self/status';
  if (!existsSync(status)) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))?.[1]);
}

process.on('message', (question: Question) => {
  if (question === 'usage after garbage collection') {
    setFlagsFromString('--expose-gc');
    runInNewContext('gc()');
  }
  const { user, system } = process.cpuUsage();
  const heapBytes = process.memoryUsage().heapUsed;
  process.send?.({ cpuMicroseconds: user + system, peakBytes: peakKibibytes() * 1024, heapBytes } satisfies Usage);
});

// So that no server outlives the benchmark, however that ends.
process.on('disconnect', () => process.exit());
// And so that one which cannot start ends.
process.channel?.unref();
