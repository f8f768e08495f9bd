import { apply, logic, path, predicate, type Item, type ModelQuery, type Term } from './model-query.js';
import type { Random } from './random.js';
import { samples, type EntitySchema, type Kind, type Scalar, type Schema } from './schema.js';

const weightedKinds: Kind[] = [
  'number',
  'number',
  'number',
  'text',
  'text',
  'boolean',
  'date',
  'instant',
  'bigint',
  'uuid',
];

type Shape = Omit<ModelQuery, 'from'>;

/** Makes well-typed queries of every shape. With `risky`, they also divide, which fails wherever a divisor is zero. */
class Generator {
  constructor(
    private readonly random: Random,
    private readonly schema: Schema,
    private readonly risky = false,
  ) {}

  query(entity = this.random.pick(Object.keys(this.schema)), from: string[] = [entity], depth = 2): ModelQuery {
    const { random } = this;
    const shape = random.chance(65)
      ? this.rows(entity, depth)
      : this.oneOf<Shape>(
          () => this.groups(entity),
          () => this.groups(entity),
          () => this.groupsByKey(entity),
          () => this.distinct(entity),
        );
    return {
      ...shape,
      from,
      where: random.chance(70) ? this.condition(entity, depth) : undefined,
      limit: random.chance(30) ? random.below(7) : undefined,
      offset: random.chance(15) ? random.below(3) : undefined,
    };
  }

  private rows(entity: string, depth: number) {
    const { random } = this;
    const items = random.some(1, 4, (index): Item => {
      const alias = `v${index}`;
      if (depth > 0 && random.chance(25)) {
        const { names, end } = this.toList(entity, 0);
        return { is: 'list', alias, query: this.query(end, names, depth - 1) };
      }
      if (random.chance(35)) return { is: 'named', alias, term: this.selectable(entity) };
      const { names, end } = this.walk(entity, true);
      const ending =
        names.length > 0 && random.chance(20) ? [] : [random.pick(['*', ...Object.keys(this.entity(end).fields)])];
      return { is: 'path', names: [...names, ...ending] };
    });
    return { items, orderBy: this.order(random.some(0, 3, () => ({ term: this.value(entity, this.kind(), 1) }))) };
  }

  private groups(entity: string) {
    const { random } = this;
    const groupBy = random.some(0, 2, () => this.value(entity, this.kind(), 1, false, false));
    const totals = [this.total(entity, false), ...random.some(0, 2, () => this.total(entity, random.chance(60)))];
    const named = [...groupBy, ...totals].map((term, index) => ({ is: 'named' as const, alias: `v${index}`, term }));
    const sortable = named.filter(({ term }) => term.is !== 'aggregate' || term.name !== 'avg');
    const items: Item[] = named.map((item) =>
      item.term.is === 'path' && random.chance(50) ? { is: 'path', names: item.term.names } : item,
    );
    const keys = sortable.filter(() => random.chance(30)).reverse();
    const count = this.total(entity, random.chance(50), 'count');
    return {
      items,
      groupBy,
      having: random.chance(30) ? predicate('$1 > $2', count, this.constant('number')) : undefined,
      orderBy: this.order(keys.map((key) => (items.includes(key) && random.chance(50) ? key : { term: key.term }))),
    };
  }

  /** Grouping by the key lets a query select the rest of the row, lists included. */
  private groupsByKey(entity: string) {
    const key = this.entity(entity).key.map((name) => path(name));
    const { names, end } = this.toList(entity, 0);
    const list = path(...names, this.random.pick(Object.keys(this.entity(end).fields)));
    const count: Item = { is: 'named', alias: 'v0', term: this.total(entity, false, 'count') };
    return { items: this.random.shuffled([list, ...key, count]), groupBy: key, orderBy: [] };
  }

  private distinct(entity: string) {
    const items = this.random.some(1, 2, (index) => ({
      is: 'named' as const,
      alias: `v${index}`,
      term: this.value(entity, this.kind(), 1),
    }));
    return { distinct: true, items, orderBy: this.order(items.filter(() => this.random.chance(40))) };
  }

  private order(keys: { term: Term; alias?: string }[]): ModelQuery['orderBy'] {
    const nulls = () => this.random.pick([undefined, undefined, 'first', 'last'] as const);
    return keys.map(({ term, alias }) => ({ term, alias, descending: this.random.chance(50), nulls: nulls() }));
  }

  private selectable(entity: string) {
    return this.oneOf(
      () => this.value(entity, this.kind(), 2),
      () => this.total(entity, true),
      () => logic('not $1', this.condition(entity, 1)),
    );
  }

  private condition(entity: string, depth: number): Term {
    const { random } = this;
    if (depth > 0 && random.chance(45)) {
      const inner = () => this.condition(entity, depth - 1);
      return this.oneOf(
        () => logic('$1 and $2', inner(), inner()),
        () => logic('$1 or $2', inner(), inner()),
        () => logic('not $1', inner()),
        () => {
          const { names, end } = this.toList(entity, 1);
          return { is: 'exists', names, where: random.chance(80) ? this.condition(end, depth - 1) : undefined };
        },
      );
    }
    const kind = this.kind();
    const value = (of: Kind) => this.value(entity, of, 1, random.chance(35));
    const given = (of: Kind) => this.constant(of, true);
    const either = (of: Kind) => (random.chance(30) ? value(of) : given(of));
    const not = random.pick(['', 'not ']);
    const match = random.pick(['contains', 'does_not_contain', 'starts_with', 'ends_with']);
    const optional = {
      is: 'value' as const,
      value: random.chance(50) ? null : random.pick(samples[kind]),
      asParameter: true,
    };
    return this.oneOf(
      () => predicate(`$1 ${random.pick(['=', '!=', '<', '<=', '>', '>='])} $2`, value(kind), either(kind)),
      () => predicate(`$1 ${random.pick(['<', '>'])} $2`, value('number'), either('number')),
      () => predicate(`$1 ${not}in ($2, $3)`, value(kind), given(kind), either(kind)),
      () => predicate(`$1 ${not}between $2 and $3`, value(kind), given(kind), either(kind)),
      () => predicate(`$1 is ${not}null`, random.chance(30) ? this.toOne(entity) : value(kind)),
      () => predicate(`$1 ${match} $2`, value('text'), either('text')),
      () => predicate('$1', this.field(entity, 'boolean', true)),
      () => logic('$1 or $2', predicate('$1 is null', optional), predicate('$1 = $2', value(kind), optional)),
    );
  }

  private value(entity: string, kind: Kind, depth: number, throughMany = false, totals = true): Term {
    const { random } = this;
    if (depth === 0 || random.chance(this.risky && kind === 'number' ? 20 : 55)) {
      return this.field(entity, kind, throughMany);
    }
    const inner = (of: Kind) => this.value(entity, of, depth - 1, throughMany, totals);
    const fallback = () => apply('coalesce($1, $2)', inner(kind), this.constant(kind));
    if (kind === 'text') return this.oneOf(fallback, () => apply('concat($1, $2)', inner(kind), inner(kind)));
    if (kind !== 'number') return fallback();
    if (this.risky && random.chance(70)) return apply('6 / ($1 - $2)', inner(kind), this.constant(kind));
    return this.oneOf(
      fallback,
      () => apply(`$1 ${random.pick(['+', '-', '*'])} $2`, inner(kind), inner(kind)),
      () => apply('$1 / 2', inner(kind)),
      () => apply('abs(-$1)', inner(kind)),
      () => apply('length($1)', inner('text')),
      () => apply('month($1)', inner('date')),
      () => apply(random.pick(['year($1)', 'month($1)']), inner('instant')),
      () => (totals ? this.total(entity, true, random.pick(['count', 'sum', 'min', 'max'])) : inner(kind)),
    );
  }

  private total(entity: string, ofChildren: boolean, given?: string): Term {
    const { random } = this;
    const name = given ?? random.pick(['count', 'count', 'sum', 'avg', 'min', 'max']);
    const { names, end } = ofChildren ? this.toList(entity, 1) : { names: [], end: entity };
    const aggregate = { is: 'aggregate' as const, name, ofChildren, distinct: random.chance(25) };
    if (name === 'count' && random.chance(50)) {
      return ofChildren ? { ...aggregate, operand: { is: 'path', names } } : { ...aggregate, distinct: false };
    }
    const field = this.field(
      end,
      given || name === 'sum' || name === 'avg' ? 'number' : this.kind(),
      false,
      ofChildren,
    );
    const operand: Term = { is: 'path', names: [...names, ...field.names] };
    const divides = this.risky && (name === 'sum' || name === 'avg') && random.chance(50);
    return { ...aggregate, operand: divides ? apply('6 / $1', operand) : operand };
  }

  private field(entity: string, kind: Kind, throughMany: boolean, near = false): Term & { is: 'path' } {
    // Not every kind can be reached from every entity without a to-many.
    for (let attempt = 0; attempt < 40; attempt++) {
      const { names, end } = near && attempt < 5 ? { names: [], end: entity } : this.walk(entity, throughMany);
      const fields = Object.entries(this.entity(end).fields).flatMap(([name, its]) => (its === kind ? name : []));
      if (fields.length > 0) return { is: 'path', names: [...names, this.random.pick(fields)] };
    }
    throw new Unreachable();
  }

  private toOne(entity: string): Term {
    const { names, end } = this.walk(entity, true, 1);
    return path(...names, this.relation(this.entity(end).one)[0]);
  }

  private walk(entity: string, throughMany: boolean, most = 2) {
    const names: string[] = [];
    let end = entity;
    while (names.length < most && this.random.chance(45)) {
      const relations = Object.entries({ ...this.entity(end).one, ...(throughMany && this.entity(end).many) });
      if (relations.length === 0) break;
      const [name, target] = this.random.pick(relations);
      names.push(name);
      end = target;
    }
    return { names, end };
  }

  /** A path that ends with a to-many, after at most so many others. */
  private toList(entity: string, listsBefore: number) {
    const start = this.walk(entity, listsBefore > 0, 1);
    const [name, end] = this.relation(this.entity(start.end).many);
    return { names: [...start.names, name], end };
  }

  private constant(kind: Kind, orNull = false): Term {
    const value: Scalar = orNull && this.random.chance(8) ? null : this.random.pick(samples[kind]);
    return { is: 'value', value, asParameter: this.random.chance(40) };
  }

  private kind() {
    const present = Object.values(this.schema).flatMap(({ fields }) => Object.values(fields));
    return this.random.pick(weightedKinds.filter((kind) => present.includes(kind)));
  }

  private entity(name: string) {
    return this.schema[name] as EntitySchema;
  }

  private relation(targets: Record<string, string>) {
    if (Object.keys(targets).length === 0) throw new Unreachable();
    return this.random.pick(Object.entries(targets));
  }

  /** The result of one of the makers that this model has the members for. */
  private oneOf<T>(...makers: (() => T)[]): T {
    for (const make of this.random.shuffled(makers)) {
      try {
        return make();
      } catch (error) {
        if (!(error instanceof Unreachable)) throw error;
      }
    }
    throw new Unreachable();
  }
}

class Unreachable extends Error {}

export function generateQuery(random: Random, schema: Schema, risky = false): ModelQuery {
  for (;;) {
    try {
      return new Generator(random, schema, risky).query();
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
    }
  }
}
