import { path, type Term } from './model-query.js';
import type { Random } from './random.js';
import type { EntitySchema, Kind, Schema } from './schema.js';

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

/** The model lacks the members for what was drawn. */
export class Unreachable extends Error {}

/** The result of one of the makers that the model has the members for. */
export function anyOf<T>(random: Random, ...makers: (() => T)[]): T {
  for (const make of random.shuffled(makers)) {
    try {
      return make();
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
    }
  }
  throw new Unreachable();
}

/** Draws paths through a model. */
export class Paths {
  constructor(
    private readonly random: Random,
    private readonly schema: Schema,
  ) {}

  field(entity: string, kind: Kind, throughMany: boolean, near = false): Term & { is: 'path' } {
    // Not every kind can be reached from every entity without a to-many.
    for (let attempt = 0; attempt < 40; attempt++) {
      const { names, end } = near && attempt < 5 ? { names: [], end: entity } : this.walk(entity, throughMany);
      const fields = Object.entries(this.entity(end).fields).flatMap(([name, its]) => (its === kind ? name : []));
      if (fields.length > 0) return { is: 'path', names: [...names, this.random.pick(fields)] };
    }
    throw new Unreachable();
  }

  toOne(entity: string): Term {
    const { names, end } = this.walk(entity, true, 1);
    return path(...names, this.relation(this.entity(end).one)[0]);
  }

  walk(entity: string, throughMany: boolean, most = 2) {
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
  toList(entity: string, listsBefore: number) {
    const start = this.walk(entity, listsBefore > 0, 1);
    const [name, end] = this.relation(this.entity(start.end).many);
    return { names: [...start.names, name], end };
  }

  kind() {
    const present = Object.values(this.schema).flatMap(({ fields }) => Object.values(fields));
    return this.random.pick(weightedKinds.filter((kind) => present.includes(kind)));
  }

  entity(name: string) {
    return this.schema[name] as EntitySchema;
  }

  private relation(targets: Record<string, string>) {
    if (Object.keys(targets).length === 0) throw new Unreachable();
    return this.random.pick(Object.entries(targets));
  }
}
