import type { Row, Scalar } from '../../query/support/schema.js';
import type { Caller } from '../callers.js';
import { membersOf, type Data, type Entity, type Member, type Model, type Operand } from '../model.js';
import { findByKey } from '../rows.js';
import { itemsOf } from './operands.js';
import { isWriteOnly, may, readableMembers, writableMembers } from './permissions.js';
import { refusal } from './refusal.js';
import { objectsFor } from './views.js';
import { predict, type Prediction } from './writes.js';

/** What a file with this one row does, as docs/spreadsheets.md says. `saved` holds the counts of the answer. */
export function predictImport(model: Model, data: Data, caller: Caller, entity: Entity, cells: Operand): Prediction {
  const refused = (place: string) => ({ refusal: refusal('import.invalid', place), data, events: [] });
  const writable = (['ADD', 'SET'] as const).flatMap((operator) => writableMembers(model, entity, operator, caller));
  if (!may(entity, 'ADD', caller) && !may(entity, 'SET', caller)) return refused('operator');
  const known = [...readableMembers(model, entity, caller), ...writable];
  const columns = membersOf(entity).filter(({ name }) => name in cells);
  if (!columns.every((member) => known.includes(member))) return refused('header');

  const key = entity.key.filter(({ name }) => name in cells);
  const row = findByKey(
    data,
    entity,
    entity.key.map(({ name }) => (cells[name] ?? null) as Scalar),
  );
  const stored = row && objectsFor(model, data, caller).get(row);
  if (!stored && !key.every((field) => writable.includes(field))) return refused('key');

  // Read-only columns are passed over, and so are the cells of a stored row that would change nothing.
  const changes = (member: Member) =>
    !stored ||
    (isWriteOnly(model, entity, member) ? itemsOf(cells[member.name]).length > 0 : differs(member, cells, stored));
  const changed = columns.filter((member) => writable.includes(member) && changes(member));
  const counts = { added: stored ? 0 : 1, updated: stored && changed.length > 0 ? 1 : 0 };
  if (stored && changed.length === 0) return { saved: counts, data, events: [] };

  const operand = Object.fromEntries([...key, ...changed].map(({ name }) => [name, cells[name]]));
  const prediction = predict(model, data, caller, entity, { operator: stored ? 'SET' : 'ADD', operand });
  return prediction.refusal ? prediction : { ...prediction, saved: counts };
}

function differs({ is, name }: Member, cells: Operand, stored: Row) {
  // An empty cell leaves a stored empty text alone.
  if (is === 'field') return cells[name] !== (stored[name] === '' ? null : stored[name]);
  const keys = (value: unknown) =>
    [...new Set(itemsOf(value).map(({ region, id }) => `${region} ${id}`))].sort().join();
  return keys(cells[name]) !== keys(stored[name]);
}
