import { columnsOf } from '../../catalog/member-columns.js';
import { message } from '../../platform/errors/problem.js';
import { column, keyColumns } from '../sql.js';
import { Entangled, refuseAny, type Batch, type Row, type Stored } from './batch.js';
import { anchorColumns, asCells, position, Statement, type Answered } from './statement.js';
import { cellsId, failure, type OperationFailure } from './write.js';

type Locked = Answered<Stored> & { readonly '#allowed': boolean };

/** Locks the rows that a SET or a REMOVE names, and checks the caller's rule and the version against them. */
export async function lockRows(batch: Batch): Promise<void> {
  const { entity, operator, rows } = batch;
  const key = keyColumns(entity);
  const version = entity.fields.find((field) => field.managed === 'version');
  const orderMatters = rows.length > 1 ? dependencies(batch) : [];
  const wanted = [
    ...anchorColumns(entity),
    // A SET may give one column of a composite foreign key, which is then checked together with the others.
    ...entity.relations
      .map(columnsOf)
      .filter((columns) => columns.length > 1)
      .flat(),
    ...(version ? [version.column] : []),
    ...orderMatters.flatMap((d) => d.columns),
  ];

  const statement = new Statement(batch);
  // Taking locks in the order of the key keeps two requests from each holding what the other waits for.
  const locked = await statement.run<Locked>(
    `select ${position}, ${statement.rule(entity, operator, 't')} as "#allowed", ${asCells(wanted)}
    from ${statement.find(
      entity,
      key,
      rows.map((row) => row.write.key),
    )}
    where ${statement.rule(entity, 'read', 't')}
    order by ${key.map((name) => column('t', name)).join(', ')}
    for ${operator === 'SET' ? 'no key update' : 'update'} of t`,
  );
  // Two spellings of one key, such as 1.0 and 1.00.
  if (new Set(locked.map((stored) => idOf(stored, key))).size < locked.length) throw new Entangled();

  const byPosition = new Map(locked.map((stored) => [stored['#'], stored]));
  const failures = rows.flatMap((row, at): OperationFailure | [] => {
    const { write } = row;
    const stored = byPosition.get(at);
    const named = { entity: entity.name, key: write.key.join(', ').slice(0, 100) };
    if (!stored) return failure(write, 'notFound', message('services.mutate.notFound', named));
    if (!stored['#allowed']) return failure(write, 'forbidden', message('services.mutate.rowForbidden', named));
    if (version && write.version !== undefined && write.version !== stored[version.column]) {
      const reason = message('services.mutate.staleVersion', { ...named, stored: stored[version.column] ?? '' });
      return failure(write, 'conflict.version', reason, [version.name]);
    }
    row.stored = stored;
    return [];
  });
  refuseAny(failures);
  for (const dependency of orderMatters) keepOrder(rows, dependency);
}

/** A write claims something that, one operation at a time, a later row of the batch would still be holding. */
interface Dependency {
  readonly columns: readonly string[];
  claims(row: Row): string | undefined;
  holds(row: Row): string;
}

/** A SET may take a unique value from another row; a REMOVE may take a row that another points to. */
function dependencies({ entity, operator, rows }: Batch): Dependency[] {
  if (operator === 'SET') {
    return entity.fields
      .filter((field) => field.unique && rows.some((row) => row.write.values.has(field)))
      .map((field) => ({
        columns: [field.column],
        claims: (row) => row.write.values.get(field) ?? undefined,
        holds: (row) => idOf(row.stored, [field.column]),
      }));
  }
  return entity.relations
    .filter(({ link, target }) => link.kind === 'outgoing' && target === entity)
    .map(({ link }) => {
      const [near, far] = [link.on.map((pair) => pair.near), link.on.map((pair) => pair.far)];
      return {
        columns: [...near, ...far],
        claims: (row) => idOf(row.stored, far),
        holds: (row) => idOf(row.stored, near),
      };
    });
}

function keepOrder(rows: readonly Row[], dependency: Dependency): void {
  const claimed = new Set<string | undefined>();
  for (const row of rows) {
    if (claimed.has(dependency.holds(row))) throw new Entangled();
    claimed.add(dependency.claims(row));
  }
}

function idOf(stored: Stored, names: readonly string[]): string {
  return cellsId(names.map((name) => stored[name] ?? null));
}
