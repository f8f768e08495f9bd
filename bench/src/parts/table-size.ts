import { deepStrictEqual } from 'node:assert';
import type { Call } from '../support/connection.js';
import type { Keelson, Lab } from '../support/lab.js';
import { medianTimes, range } from '../support/measure.js';
import type { Report } from '../support/report.js';

const sizes = [10_000, 500_000];
const query = 'select id, name, bank from Organization';
const pageSize = 100;

export async function tableSize(lab: Lab, report: Report): Promise<void> {
  report.heading('A small table and a large one: the median time of one request');
  const firstRows: (() => Promise<Buffer>)[] = [];
  const deepPages: (() => Promise<Buffer>)[] = [];
  for (const organizations of sizes) {
    const keelson = await lab.keelson(await lab.dataset({ organizations, accountsEach: 0 }));
    const depth = organizations * 0.9;
    const first = { path: '/api/query', token: keelson.tokens.power, body: { query: `${query} limit 1` } };
    const deep = pageCall(keelson, pageSize, await cursorAt(keelson, depth));

    const idsOf = (rows: { id: number }[]): number[] => rows.map(({ id }) => id);
    deepStrictEqual(idsOf(await keelson.server.json(first)), [1]);
    const { entries } = await keelson.server.json<{ entries: { id: number }[] }>(deep);
    deepStrictEqual(
      idsOf(entries),
      range(pageSize).map((index) => depth + 1 + index),
    );
    firstRows.push(() => keelson.server.call(first));
    deepPages.push(() => keelson.server.call(deep));
  }

  const rounds = lab.options.short ? 300 : 3000;
  const times = [
    ['`limit 1`', await medianTimes(rounds, firstRows)],
    [`A page of ${pageSize} at 90% of the table`, await medianTimes(rounds, deepPages)],
  ] as const;
  report.table(
    ['Request', ...sizes.map((rows) => `ms at ${rows.toLocaleString('en')} rows`)],
    times.map(([name, each]) => [name, ...each]),
  );
  for (const [name, [small = NaN, large = NaN]] of times) report.atMost(`${name}, large to small`, large / small, 1.5);
}

function pageCall({ tokens }: Keelson, size: number, after?: string): Call {
  return { path: '/api/query/page', token: tokens.power, body: { query, size, after } };
}

async function cursorAt(keelson: Keelson, depth: number): Promise<string | undefined> {
  const stride = 9000;
  let after: string | undefined;
  for (let seen = 0; seen < depth; seen += stride) {
    after = (await keelson.server.json<{ nextCursor: string }>(pageCall(keelson, stride, after))).nextCursor;
  }
  return after;
}
