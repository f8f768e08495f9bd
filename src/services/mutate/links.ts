import { quoteIdentifier } from '../../catalog/identifiers.js';
import type { Relation } from '../../catalog/model.js';
import { linkEvents, owningSide, type Changed } from '../change-log/event-sql.js';
import { column, joined } from '../sql.js';
import { Entangled, refuseAny, type Batch, type Stored } from './batch.js';
import { skipped } from './failures.js';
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

  const surplusLinks = (statement: Statement): string =>
    `select distinct ${names.map((name, at) => `${column('l', name)}::text as c${at}`).join(', ')}
    from ${link.table} l, ${statement.input(transposed(owners, ours.length))}, ${target.table} t
    where ${isLink(ours)} and ${joined(link.onward, 'l', 't')} and ${statement.rule(target, 'read', 't')}
      and not exists (select from ${statement.input(transposed(pairs, names.length))} where ${isLink(names)})`;
  const missingLinks = (statement: Statement): string =>
    `select distinct ${names.map((_, at) => `i.c${at}`).join(', ')} from ${statement.input(transposed(pairs, names.length))}
    where not exists (select from ${link.table} l where ${isLink(names)})`;
  const deletion = (input: string): string => `delete from ${link.table} l using ${input} where ${isLink(names)}`;
  const insertion = (input: string): string =>
    `insert into ${link.table} as l (${names.map(quoteIdentifier).join(', ')})
    select ${typed.join(', ')} from ${input} on conflict do nothing`;

  /** Finds the links to change and changes them. False if the database skipped some. */
  const attempt = async (find: typeof missingLinks, change: typeof insertion, changed: Changed): Promise<boolean> => {
    const search = new Statement(batch);
    const due = (await search.run<Stored>(find(search))).map((found) => Object.values(found));
    if (due.length === 0) return true;
    const statement = new Statement(batch);
    const sql = change(statement.input(transposed(due, names.length)));
    const owner = logged ? owningSide(entity, relation) : undefined;
    const done = await statement.run(
      owner
        ? `with ${changed} as (${sql} returning l.*), ${linkEvents(...owner, changed)} select from ${changed}`
        : `${sql} returning 1`,
    );
    return done.length >= due.length;
  };
  const apply = async (...step: Parameters<typeof attempt>): Promise<void> => {
    // Another transaction may have made the same change meanwhile. A second attempt then finds nothing left to do.
    if ((await attempt(...step)) || (await attempt(...step))) return;
    if (batch.rows.length > 1) throw new Entangled();
    refuseAny(rows.map(({ write }) => skipped(write, [relation.name])));
  };

  if (batch.operator === 'SET') await apply(surplusLinks, deletion, 'old_rows');
  if (pairs.length > 0) await apply(missingLinks, insertion, 'new_rows');
}
