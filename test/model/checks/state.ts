import { withFieldsOnly, type ChangeEvent } from '../evaluator/change-log.js';
import type { Data, Model } from '../model.js';
import { firstGeneratedKey } from '../rows.js';
import type { Trial } from './trial.js';

/** A failed attempt uses up generated keys, so all of them count as equal. Members come in the order of their names. */
export function comparable<T>(value: T): T {
  return JSON.parse(JSON.stringify(value), (_, each) => {
    if (typeof each === 'number') return each >= firstGeneratedKey ? 'generated' : each;
    const isObject = typeof each === 'object' && each !== null && !Array.isArray(each);
    return isObject ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => a.localeCompare(b))) : each;
  });
}

/** The rows and the change log, in a form in which two states compare as equal whatever the order of their rows. */
export function stateOf(model: Model, data: Data, events: ChangeEvent[]) {
  const sorted = (rows: readonly unknown[]) =>
    comparable(rows)
      .map((row) => JSON.stringify(row))
      .sort();
  const tables = Object.entries(data).filter(([, rows]) => rows.length > 0);
  return {
    tables: Object.fromEntries(tables.map(([table, rows]) => [table, sorted(rows)])),
    events: sorted(withFieldsOnly(model, events)),
  };
}

export async function storedState({ app, model }: Trial) {
  const { data, events } = await app.load(model);
  return stateOf(model, data, events);
}
