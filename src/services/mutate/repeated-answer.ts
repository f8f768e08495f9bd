import type { EntityModel } from '../../catalog/model.js';
import { mayReadMember } from '../../catalog/permissions.js';
import { parseExact, stringifyExact } from '../../platform/exact-json.js';
import { isTree } from '../../platform/tree.js';
import { keyColumns } from '../sql.js';
import { hasRowRule, type Session } from './batch.js';
import { readIdentifier } from './read-values.js';
import { position, Statement, type Answered } from './statement.js';

type Row = Record<string, unknown>;

/**
 * The stored answer of a `mutate`, less the fields and rows that the caller may no longer read. A row that has been removed
 * cannot be put to its rule, so it is shown again only to a caller who has lost no role.
 */
export async function stillReadable(
  session: Session,
  entity: EntityModel,
  answer: string,
  lostRole: boolean,
): Promise<string> {
  const parsed = parseExact(answer) as { value: (Row | null)[] };
  const whole = stringifyExact(parsed);
  const rows = parsed.value.filter((row): row is Row => row !== null && Object.keys(row).length > 0);
  const hidden = await withhold(session, entity, rows, lostRole);
  parsed.value = parsed.value.map((row) => (row && hidden.has(row) ? {} : row));
  const rest = stringifyExact(parsed) ?? '';
  return rest === whole ? answer : rest;
}

/** Takes out of the rows what is hidden in them, and gives the rows that are hidden themselves. */
async function withhold(session: Session, entity: EntityModel, rows: Row[], lostRole: boolean): Promise<Set<Row>> {
  const hidden = await hiddenRows(session, entity, rows, lostRole);
  for (const name of new Set(rows.flatMap(Object.keys))) {
    const member = entity.members.get(name);
    if (!member || !mayReadMember(member, session.caller.roles)) {
      for (const row of rows) Reflect.deleteProperty(row, name);
    } else if (member.kind === 'relation') {
      const related = rows.flatMap((row) => row[name]).filter(isTree);
      const gone: ReadonlySet<unknown> = await withhold(session, member.target, related, lostRole);
      for (const row of rows) {
        const value = row[name];
        if (Array.isArray(value)) row[name] = value.filter((item) => !gone.has(item));
        else if (gone.has(value)) row[name] = null;
      }
    }
  }
  return hidden;
}

async function hiddenRows(session: Session, entity: EntityModel, rows: Row[], lostRole: boolean): Promise<Set<Row>> {
  if (rows.length === 0 || !hasRowRule(session, entity, 'read')) return new Set();
  const keys = rows.map((row) =>
    entity.key.map((field) => readIdentifier(field, row[field.name], [], () => undefined)),
  );
  const statement = new Statement(session);
  const found = await statement.run<Answered<{ readable: boolean }>>(
    `select ${position}, ${statement.rule(entity, 'read', 't')} as readable
    from ${statement.find(entity, keyColumns(entity), keys)}`,
  );
  const readable = new Map(found.map((row) => [row['#'], row.readable]));
  return new Set(rows.filter((_, at) => !(readable.get(at) ?? !lostRole)));
}
