import { deepStrictEqual } from 'node:assert';
import { encode } from '../support/connection.js';
import { banks, type Dataset } from '../support/dataset.js';
import type { Lab } from '../support/lab.js';
import { medianTimes, range } from '../support/measure.js';
import { size } from '../support/queries.js';
import type { Report } from '../support/report.js';

const operands = range(10_000).map((index) => ({
  name: `Added ${index}`,
  foundedOn: `${1950 + (index % 70)}-03-15`,
  employees: index,
  bank: { id: 1 + (index % banks) },
}));

const insert = `
  insert into organizations (name, founded_on, employees, bank_id)
  select * from unnest($1::text[], $2::date[], $3::int[], $4::int[]) returning id`;

export async function mutate(lab: Lab, report: Report): Promise<void> {
  report.heading(`Adding ${operands.length.toLocaleString('en')} organizations: the median time`);
  // Keelson never starts on the first, so that has no triggers and no change log.
  const plain = await lab.dataset({ ...size, accountsEach: 0 });
  const logged = await lab.dataset({ ...size, accountsEach: 0 });
  const { server, tokens } = await lab.keelson(logged);

  const columns = [
    operands.map(({ name }) => name),
    operands.map(({ foundedOn }) => foundedOn),
    operands.map(({ employees }) => employees),
    operands.map(({ bank }) => bank.id),
  ];
  const operations = operands.map((operand) => ({ operator: 'ADD', operand }));
  const request = encode({ path: '/api/Organization/mutate', token: tokens.power, body: { operations } });
  const [byHand = NaN, keelson = NaN] = await medianTimes(lab.options.short ? 3 : 11, [
    () => plain.sql(insert, columns),
    () => server.call(request),
  ]);

  const stored = await added(plain);
  deepStrictEqual(await added(logged), stored);
  deepStrictEqual(await logged.sql('select count(*)::int from keelson_change_events'), [{ count: stored?.count }]);
  report.table(['One INSERT from arrays, ms', '`mutate` over HTTP, with its change log, ms'], [[byHand, keelson]]);
  report.atMost('`mutate` to the INSERT', keelson / byHand, 3);
}

async function added(dataset: Dataset): Promise<{ count: number } | undefined> {
  const [totals] = await dataset.sql<{ count: number }>(
    `select count(*)::int, sum(hashtext((name, founded_on, employees, bank_id)::text)) from organizations where id > $1`,
    [size.organizations],
  );
  return totals;
}
