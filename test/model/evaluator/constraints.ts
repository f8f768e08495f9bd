import type { Column, Data, Entity, Model } from '../model.js';
import { findByKey, keyColumns, rowsOf, valuesOf } from '../rows.js';
import type { Fault } from './refusal.js';

/** The constraints of the database that the data breaks. */
export function violations(model: Model, data: Data): Fault[] {
  return model.entities.flatMap((entity) => {
    const rows = rowsOf(data, entity);
    const found: Fault[] = [];
    const report = (code: string, columns: Column[]) => found.push(faultOn(code, entity, columns));
    const filled = (columns: Column[]) =>
      rows.map((row) => valuesOf(row, columns)).filter((values) => !values.includes(null));

    for (const column of entity.columns) {
      if (!column.nullable && rows.some((row) => row[column.name] === null)) report('validation', [column]);
    }
    for (const columns of uniqueSets(model, entity)) {
      const values = filled(columns).map((each) => each.join());
      if (new Set(values).size < values.length) report('conflict.unique', columns);
    }
    for (const { from, to, columns, table } of model.links) {
      if (from !== entity || table) continue;
      if (filled(columns).some((key) => !findByKey(data, to, key))) report('conflict.reference', columns);
    }
    return found;
  });
}

export function uniqueSets(model: Model, entity: Entity): Column[][] {
  return [
    keyColumns(entity),
    ...entity.columns.filter((column) => column.unique).map((column) => [column]),
    ...model.links.filter((link) => link.from === entity && link.oneToOne).map((link) => link.columns),
  ];
}

export function faultOn(code: string, entity: Entity, columns: Column[]): Fault {
  return { code, place: `${entity.name}(${columns.map(({ name }) => name).join()})` };
}
