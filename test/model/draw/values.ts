import type { Random } from '../../query/support/random.js';
import { samples, type Kind, type Scalar } from '../../query/support/schema.js';
import type { Column, Entity, Model } from '../model.js';
import { keyColumns } from '../rows.js';

const digits = [1, 2, 3, 4, 5, 6, 7, 8, 9];

/** More than a table has rows, so that some are free. */
const distinctValues: Partial<Record<Kind, Scalar[]>> = {
  number: digits,
  text: ['a', 'ab', 'b', 'ba', 'c', 'ca', 'd', 'e', 'f'],
  date: digits.map((digit) => `2020-01-0${digit}`),
  bigint: digits.map((digit) => `900719925474100${digit}`),
  uuid: digits.map((digit) => `00000000-0000-4000-8000-00000000000${digit}`),
};

export function drawValue(random: Random, model: Model, entity: Entity, column: Column): Scalar {
  if (column.nullable && random.chance(15)) return null;
  if (column.name.endsWith('region')) return random.pick(['a', 'a', 'b']);
  const identifies =
    column.unique || keyColumns(entity).includes(column) || model.links.some((link) => link.columns.includes(column));
  return random.pick((identifies && distinctValues[column.kind]) || samples[column.kind]);
}
