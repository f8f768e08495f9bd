import { deepStrictEqual } from 'node:assert';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Lab } from '../support/lab.js';
import { megabytes, milliseconds, range } from '../support/measure.js';
import type { Report } from '../support/report.js';

export async function csvImport(lab: Lab, report: Report): Promise<void> {
  report.heading('Importing CSV, then the same file again, while a query is sent every 100 ms');
  const most = lab.options.short ? 80_000 : 500_000;
  const [small, large] = [await measure(lab, most / 4), await measure(lab, most)];
  report.table(
    ['Rows', 'File MB', 'Adding, s', 'Unchanged, s', 'Slowest query, ms', 'Keelson: peak MB'],
    [small, large].map((run) => [run.rows, run.size, run.adding / 1000, run.again / 1000, run.slowest, run.peak]),
  );
  report.atMost('Time for a row, large file to small', large.adding / large.rows / (small.adding / small.rows), 1.5);
  report.atMost('Peak memory, large file to small', large.peak / small.peak, 2);
  report.atMost('The slowest query meanwhile, ms', Math.max(small.slowest, large.slowest), 1000);
}

async function measure(lab: Lab, rows: number) {
  const { server, tokens } = await lab.keelson(await lab.dataset({ organizations: 0, accountsEach: 0 }));
  const lines = range(rows).map(
    (n) => `Organization ${String(n).padEnd(50, '.')};0${n};25.03.1999;${n % 5000};yes;Bank 1`,
  );
  const file = Buffer.from(`name;taxId;foundedOn;employees;active;bank.name\n${lines.join('\n')}`);
  const importing = (added: number): Promise<number> =>
    milliseconds(async () => {
      const answer = await server.stream('/api/Organization/import?key=taxId', tokens.power, file);
      deepStrictEqual(await json(answer), { added, updated: 0 });
    });

  const query = { path: '/api/query', token: tokens.power, body: { query: 'select name from Bank where id = 1' } };
  let [busy, slowest] = [true, 0];
  const asking = async (): Promise<void> => {
    for (; busy; await sleep(100)) slowest = Math.max(slowest, await milliseconds(() => server.call(query)));
  };
  const both = async () => ({ adding: await importing(rows), again: await importing(0) });
  const [times] = await Promise.all([both().finally(() => (busy = false)), asking()]);
  const peak = megabytes((await server.usage()).peakBytes);
  await lab.clear();
  return { rows, size: megabytes(file.length), ...times, slowest, peak };
}
