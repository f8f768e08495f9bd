import { spawn } from 'node:child_process';
import { mkdtempSync, chmodSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type { Lab } from '../support/lab.js';
import { alternate, median } from '../support/measure.js';
import type { Report } from '../support/report.js';

interface Start {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly modules: number;
}

export async function start({ options }: Lab, report: Report): Promise<void> {
  report.heading('A warm start');
  const folder = mkdtempSync(join(tmpdir(), 'keelson-bench-'));
  // For root, PostgreSQL runs as another user.
  chmodSync(folder, 0o755);
  const npmStart = (cwd: string, data: string) => () => measure(['npm', 'start'], cwd, join(folder, data));
  const emptyNest = fileURLToPath(new URL('../servers/empty-nest.js', import.meta.url));
  const rivals = Object.entries({
    '`npm start`': npmStart('.', 'this'),
    'An empty Nest server': () => measure([process.execPath, emptyNest], '.'),
    ...(options.against && { [`\`npm start\` in ${options.against}`]: npmStart(options.against, 'other') }),
  });
  try {
    const runs = rivals.map(([, run]) => run);
    // The first start creates and migrates the database.
    await alternate(1, runs);
    const results = await alternate(options.short ? 5 : 15, runs);
    const [own = []] = results;
    const ratios = results.map((starts) =>
      median(starts.map((it, at) => (own[at]?.cpuSeconds ?? NaN) / it.cpuSeconds)),
    );
    report.table(
      ['Server', 'Seconds', 'CPU seconds', 'Modules', "Keelson's CPU time to this"],
      results.map((starts, at) => [
        rivals[at]?.[0] ?? '',
        ...(['seconds', 'cpuSeconds', 'modules'] as const).map((figure) => median(starts.map((it) => it[figure]))),
        ratios[at] ?? NaN,
      ]),
    );
    report.atMost('CPU time of a start, to that of an empty Nest server', ratios[1] ?? NaN, 2);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Starts a server, and stops it as soon as it listens. */
async function measure([command = '', ...args]: readonly string[], cwd: string, DATA_DIR?: string): Promise<Start> {
  const { PATH, HOME, SystemRoot } = process.env;
  const NODE_OPTIONS = `--import ${new URL('../support/start-probe.js', import.meta.url).href}`;
  const env = { PATH, HOME, SystemRoot, NODE_OPTIONS, DATA_DIR, ENV: 'dev', PORT: '0' };
  const began = performance.now();
  const server = spawn(command, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  let [seconds, cpuSeconds, modules, complaint] = [NaN, NaN, NaN, ''];
  server.stderr.on('data', (text: Buffer) => (complaint += text.toString()));
  for await (const line of createInterface(server.stdout)) {
    if (Number.isNaN(seconds) && /^listening|: listening/.test(line)) {
      seconds = (performance.now() - began) / 1000;
      server.kill();
    }
    const used = /^used (\d+) microseconds and (\d+) modules/.exec(line);
    if (used) [cpuSeconds, modules] = [Number(used[1]) / 1e6, Number(used[2])];
  }
  if (Number.isNaN(seconds + cpuSeconds)) throw new Error(`${command} did not start in ${cwd}:\n${complaint}`);
  return { seconds, cpuSeconds, modules };
}
