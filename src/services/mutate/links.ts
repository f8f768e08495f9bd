import { quoteIdentifier } from '../../catalog/identifiers.js';
import type { Relation } from '../../catalog/model.js';
import { linkEvents, owningSide } from '../change-log/event-sql.js';
import { column, joined } from '../sql.js';
import type { Batch } from './batch.js';
import { inputAs, Statement, transposed } from './statement.js';

/** Makes each many-to-many hold the rows that were given. Links to rows that the caller cannot read are left alone. */
export async function replaceLinks(batch: Batch, relation: Relation, logged: boolean): Promise<void> {
  const { link, target } = relation;
  if (link.kind !== 'table') return;
  const { entity } = batch;
  const rows = batch.rows.filter((row) => row.links.has(relation));
  const owners = rows.map((row) => link.on.map(({ near }) => row.stored[near] ?? null));
  const pairs = rows.flatMap((row, at) =>
    (row.links.get(relation) ?? []).map((far) => [
      ...(owners[at] ?? []),
      ...link.onward.map((pair) => far[pair.far] ?? null),
    ]),
  );
  const ours = link.on.map((pair) => pair.far);
  const names = [...ours, ...link.onward.map((pair) => pair.near)];
  const typed = [
    ...link.on.map((pair, at) => inputAs(entity, pair.near, at)),
    ...link.onward.map((pair, at) => inputAs(target, pair.far, ours.length + at)),
  ];
  const isLink = (columns: readonly string[]): string =>
    columns.map((name, at) => `${column('l', name)} = ${typed[at]}`).join(' and ');
  const run = (statement: Statement, sql: string, changed: 'old_rows' | 'new_rows'): Promise<unknown> => {
    const owner = logged ? owningSide(entity, relation) : undefined;
    return statement.run(
      owner ? `with ${changed} as (${sql} returning l.*), ${linkEvents(...owner, changed)} select` : sql,
    );
  };

  if (batch.operator === 'SET') {
    const statement = new Statement(batch);
    const sql = `delete from ${link.table} l
      using ${statement.input(transposed(owners, ours.length))}, ${target.table} t
      where ${isLink(ours)} and ${joined(link.onward, 'l', 't')} and ${statement.rule(target, 'read', 't')}
        and not exists (select from ${statement.input(transposed(pairs, names.length))} where ${isLink(names)})`;
    await run(statement, sql, 'old_rows');
  }
  if (pairs.length > 0) {
    const statement = new Statement(batch);
    const sql = `insert into ${link.table} as l (${names.map(quoteIdentifier).join(', ')})
      select distinct ${typed.join(', ')} from ${statement.input(transposed(pairs, names.length))}
      where not exists (select from ${link.table} l where ${isLink(names)})
      on conflict do nothing`;
    await run(statement, sql, 'new_rows');
  }
}
