import { banks, type Dataset } from './dataset.js';

export const size = { organizations: 100_000, accountsEach: 3 };

/** `ids` is the highest `:id`, and `least` the share of the bare server's throughput that Keelson must reach. */
export const queries = {
  point: {
    text: 'select id, name, bank from Organization where id = :id',
    ids: size.organizations,
    warmUp: 16_000,
    least: 0.6,
  },
  page: {
    text: 'select id, name, bank from Organization where bank.id = :id order by id limit 100',
    ids: banks,
    warmUp: 1600,
    least: 0.8,
  },
  nested: {
    text: 'select id, name, bank, accounts from Organization where bank.id = :id order by id limit 50',
    ids: banks,
    warmUp: 1600,
    least: 0.8,
  },
};

export type QueryName = keyof typeof queries;

/** What a query must give, read table by table, with none of the SQL that is being measured. */
export async function expectedRows(dataset: Dataset, query: QueryName, id: number, asUser: boolean): Promise<object[]> {
  const [column, limit] = { point: ['id', 1], page: ['bank_id', 100], nested: ['bank_id', 50] }[query];
  const organizations = await dataset.sql<{ id: number; name: string; bankId: number; owned: boolean | null }>(
    `select id, name, bank_id as "bankId", owner_id = (select user_id from users where username = 'user') as owned
     from organizations where ${column} = $1 order by id limit ${limit}`,
    [id],
  );
  const [bank] = await dataset.sql('select id, name, note from banks where id = $1', [organizations[0]?.bankId]);
  if (!bank) throw new Error(`${query} finds no row for ${id}, so there is nothing to compare.`);
  if (query !== 'nested') return organizations.map(({ id, name }) => ({ id, name, bank }));

  const visible = organizations.filter(({ owned }) => owned || !asUser).map(({ id }) => id);
  const accounts = await dataset.sql<{ organization_id: number }>(
    'select * from accounts where organization_id = any($1) order by id',
    [visible],
  );
  const accountsOf = (id: number): object[] =>
    accounts.flatMap(({ organization_id, ...account }) => (organization_id === id ? [account] : []));
  return organizations.map(({ id, name }) => ({ id, name, bank, accounts: accountsOf(id) }));
}
