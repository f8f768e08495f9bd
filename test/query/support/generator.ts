import { logic, path, predicate, type Item, type ModelQuery, type Term } from './model-query.js';
import { anyOf, Paths, Unreachable } from './paths.js';
import type { Random } from './random.js';
import type { Schema } from './schema.js';
import { Terms } from './terms.js';

type Shape = Omit<ModelQuery, 'from'>;

/** Makes well-typed queries of every shape. */
class Generator {
  private readonly paths: Paths;
  private readonly terms: Terms;

  constructor(
    private readonly random: Random,
    private readonly schema: Schema,
    risky: boolean,
  ) {
    this.paths = new Paths(random, schema);
    this.terms = new Terms(random, this.paths, risky);
  }

  query(entity = this.random.pick(Object.keys(this.schema)), from: string[] = [entity], depth = 2): ModelQuery {
    const { random } = this;
    const shape = random.chance(65)
      ? this.rows(entity, depth)
      : anyOf<Shape>(
          this.random,
          () => this.groups(entity),
          () => this.groups(entity),
          () => this.groupsByKey(entity),
          () => this.distinct(entity),
        );
    return {
      ...shape,
      from,
      where: random.chance(70) ? this.terms.condition(entity, depth) : undefined,
      limit: random.chance(30) ? random.below(7) : undefined,
      offset: random.chance(15) ? random.below(3) : undefined,
    };
  }

  private rows(entity: string, depth: number) {
    const { random } = this;
    const items = random.some(1, 4, (index): Item => {
      const alias = `v${index}`;
      if (depth > 0 && random.chance(25)) {
        const { names, end } = this.paths.toList(entity, 0);
        return { is: 'list', alias, query: this.query(end, names, depth - 1) };
      }
      if (random.chance(35)) return { is: 'named', alias, term: this.selectable(entity) };
      const { names, end } = this.paths.walk(entity, true);
      const ending =
        names.length > 0 && random.chance(20)
          ? []
          : [random.pick(['*', ...Object.keys(this.paths.entity(end).fields)])];
      return { is: 'path', names: [...names, ...ending] };
    });
    return {
      items,
      orderBy: this.order(random.some(0, 3, () => ({ term: this.terms.value(entity, this.paths.kind(), 1) }))),
    };
  }

  private groups(entity: string) {
    const { random } = this;
    const groupBy = random.some(0, 2, () => this.terms.value(entity, this.paths.kind(), 1, false, false));
    const totals = [
      this.terms.total(entity, false),
      ...random.some(0, 2, () => this.terms.total(entity, random.chance(60))),
    ];
    const named = [...groupBy, ...totals].map((term, index) => ({ is: 'named' as const, alias: `v${index}`, term }));
    const sortable = named.filter(({ term }) => term.is !== 'aggregate' || term.name !== 'avg');
    const items: Item[] = named.map((item) =>
      item.term.is === 'path' && random.chance(50) ? { is: 'path', names: item.term.names } : item,
    );
    const keys = sortable.filter(() => random.chance(30)).reverse();
    const count = this.terms.total(entity, random.chance(50), 'count');
    return {
      items,
      groupBy,
      having: random.chance(30) ? predicate('$1 > $2', count, this.terms.constant('number')) : undefined,
      orderBy: this.order(keys.map((key) => (items.includes(key) && random.chance(50) ? key : { term: key.term }))),
    };
  }

  /** Grouping by the key lets a query select the rest of the row, lists included. */
  private groupsByKey(entity: string) {
    const key = this.paths.entity(entity).key.map((name) => path(name));
    const { names, end } = this.paths.toList(entity, 0);
    const list = path(...names, this.random.pick(Object.keys(this.paths.entity(end).fields)));
    const count: Item = { is: 'named', alias: 'v0', term: this.terms.total(entity, false, 'count') };
    return { items: this.random.shuffled([list, ...key, count]), groupBy: key, orderBy: [] };
  }

  private distinct(entity: string) {
    const items = this.random.some(1, 2, (index) => ({
      is: 'named' as const,
      alias: `v${index}`,
      term: this.terms.value(entity, this.paths.kind(), 1),
    }));
    return { distinct: true, items, orderBy: this.order(items.filter(() => this.random.chance(40))) };
  }

  private order(keys: { term: Term; alias?: string }[]): ModelQuery['orderBy'] {
    const nulls = () => this.random.pick([undefined, undefined, 'first', 'last'] as const);
    return keys.map(({ term, alias }) => ({ term, alias, descending: this.random.chance(50), nulls: nulls() }));
  }

  private selectable(entity: string) {
    return anyOf(
      this.random,
      () => this.terms.value(entity, this.paths.kind(), 2),
      () => this.terms.total(entity, true),
      () => logic('not $1', this.terms.condition(entity, 1)),
    );
  }
}

export function generateQuery(random: Random, schema: Schema, risky = false): ModelQuery {
  for (;;) {
    try {
      return new Generator(random, schema, risky).query();
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
    }
  }
}
