import { literal, logic, path, predicate, type ModelQuery, type Term } from '../../query/support/model-query.js';
import type { Random } from '../../query/support/random.js';
import { samples, type EntitySchema, type Kind, type Schema } from '../../query/support/schema.js';

const patterns = {
  EQUALS: '$1 = $2',
  NOT_EQUALS: '$1 != $2',
  GREATER_THAN: '$1 > $2',
  LESS_THAN_EQUALS: '$1 <= $2',
  IS_NULL: '$1 is null',
  IS_NOT_NULL: '$1 is not null',
};

/** A body for `get`, and the query that means the same. */
export function drawSelector(random: Random, schema: Schema, entity: string) {
  function field(of: string, throughMany: boolean): { names: string[]; kind: Kind } {
    const { fields, one, many } = schema[of] as EntitySchema;
    const relations = Object.entries({ ...one, ...(throughMany && many) });
    if (relations.length > 0 && random.chance(35)) {
      const [name, target] = random.pick(relations);
      const { names, kind } = field(target, throughMany);
      if (names.length < 3) return { names: [name, ...names], kind };
    }
    const [name, kind] = random.pick(Object.entries(fields));
    return { names: [name], kind };
  }

  const fields = random.some(1, 3, () => field(entity, true).names);
  const predicates = random.some(0, 2, () => {
    const [{ names, kind }, [operator, pattern]] = [field(entity, true), random.pick(Object.entries(patterns))];
    const values = pattern.includes('$2') ? [random.pick(samples[kind])] : [];
    return {
      sent: { field: names.join('.'), operator, values },
      term: predicate(pattern, path(...names), ...values.map(literal)),
    };
  });
  const orderBy = random.some(0, 2, () => ({
    term: path(...field(entity, false).names),
    descending: random.chance(50),
  }));
  const [offset, limit] = [random.below(2), 1 + random.below(5)];

  const selector = {
    fields: fields.map((names) => names.join('.')),
    predicates: predicates.map(({ sent }) => sent),
    ordering: orderBy.map(({ term, descending }) => ({
      field: term.names.join('.'),
      sortOrder: descending ? 'DESCENDING' : 'ASCENDING',
    })),
    paging: { startIndex: offset, numberResults: limit },
  };
  const where = predicates.reduce<Term>((all, { term }) => logic('$1 and $2', all, term), literal(true));
  const query: ModelQuery = {
    from: [entity],
    items: fields.map((names) => path(...names)),
    where,
    orderBy,
    limit,
    offset,
  };
  return { selector, query };
}
