import type { Random } from '../../query/support/random.js';
import type { Caller } from '../callers.js';
import { violations } from '../evaluator/constraints.js';
import { knowledge } from '../evaluator/views.js';
import type { Data, Entity, Link, Model, Stored } from '../model.js';
import { cells, keyColumns, keyOf, linkRow, nulled, removed, replaced, rowsOf } from '../rows.js';
import { drawValue } from './values.js';

export function drawData(random: Random, model: Model): Data {
  let data: Data = {};
  const attempt = (changed: Data) => (data = violations(model, changed).length === 0 ? changed : data);
  for (const entity of model.entities) {
    for (let step = 0; step < 20 && rowsOf(data, entity).length < 5; step++) {
      attempt(replaced(data, entity, undefined, drawRow(random, model, data, entity)));
    }
  }
  for (const link of model.links) for (let step = 0; step < 6; step++) attempt(relinked(random, data, link));
  return data;
}

/** Changes, adds and removes at random, and keeps each step that the caller has no right to notice. */
export function changeHidden(random: Random, model: Model, original: Data, caller: Caller): Data {
  const known = knowledge(model, original, caller);
  let data = original;
  for (let step = 0; step < 80; step++) {
    const changed = drawChange(random, model, data);
    if (violations(model, changed).length === 0 && knowledge(model, changed, caller) === known) data = changed;
  }
  return data;
}

function drawChange(random: Random, model: Model, data: Data): Data {
  const entity = random.pick(model.entities);
  const row: Stored | undefined = random.pick(rowsOf(data, entity));
  if (!row || random.chance(12)) return replaced(data, entity, undefined, drawRow(random, model, data, entity));
  if (random.chance(20)) return removed(model.links, data, entity, row);
  if (random.chance(30)) return relinked(random, data, random.pick(model.links));
  const column = random.pick(entity.columns.filter((each) => !keyColumns(entity).includes(each)));
  return replaced(data, entity, row, { ...row, [column.name]: drawValue(random, model, entity, column) });
}

function drawRow(random: Random, model: Model, data: Data, entity: Entity): Stored {
  const row = {
    ...cells(
      entity.columns,
      entity.columns.map((column) => drawValue(random, model, entity, column)),
    ),
  };
  for (const link of model.links.filter(({ from }) => from === entity)) {
    const target = random.chance(80) ? random.pick(rowsOf(data, link.to)) : undefined;
    Object.assign(row, target ? cells(link.columns, keyOf(link.to, target)) : nulled(link));
  }
  return row;
}

/** Links two rows. If a link table has that pair already, it loses it. */
function relinked(random: Random, data: Data, link: Link): Data {
  const [from, to] = [random.pick(rowsOf(data, link.from)), random.pick(rowsOf(data, link.to))];
  if (!from || !to) return data;
  if (!link.table) {
    const row = { ...from, ...cells(link.columns, keyOf(link.to, to)) };
    return String(keyOf(link.from, row)) === String(keyOf(link.from, from))
      ? replaced(data, link.from, from, row)
      : data;
  }
  const pair = linkRow(link, from, to);
  const stored = rowsOf(data, link).find((other) => JSON.stringify(other) === JSON.stringify(pair));
  return replaced(data, link, stored, stored ? undefined : pair);
}
