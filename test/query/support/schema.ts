// What the query generator and the evaluator know of a model. Nothing here comes from src/.

export type Scalar = string | number | boolean | null;
export type Kind = 'number' | 'text' | 'boolean' | 'date' | 'instant' | 'bigint' | 'uuid';

/** A row with its related rows, as one caller sees them. */
export interface Row {
  [name: string]: Scalar | Row | Row[];
}

export interface EntitySchema {
  key: string[];
  fields: Record<string, Kind>;
  /** The target of each to-one. */
  one: Record<string, string>;
  /** The target of each to-many. */
  many: Record<string, string>;
}

/** The names that one caller may use. A name is a field, a to-one or a to-many in all entities that have it. */
export type Schema = Record<string, EntitySchema>;

/** Few, so that ties are common. JavaScript sorts them as PostgreSQL does, under every collation. */
export const samples: Record<Kind, Scalar[]> = {
  number: [0, 1, 2, 3],
  text: ['', 'a', 'ab', 'b', 'ba'],
  boolean: [true, false],
  date: ['2019-12-31', '2020-01-01', '2020-02-29'],
  // Each is in another year or month in some time zone.
  instant: ['2019-12-31T23:30:00.000Z', '2020-01-01T00:30:00.000Z', '2020-06-30T22:30:00.000Z'],
  // A double would round them.
  bigint: [1, 3, 5, 7].map((digit) => `900719925474100${digit}`),
  uuid: [1, 3, 5, 7].map((digit) => `00000000-0000-4000-8000-00000000000${digit}`),
};
