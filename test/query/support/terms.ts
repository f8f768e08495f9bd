import { apply, logic, predicate, type Term } from './model-query.js';
import { anyOf, type Paths } from './paths.js';
import type { Random } from './random.js';
import { samples, type Kind, type Scalar } from './schema.js';

/** Draws well-typed conditions and values. With `risky`, they also divide, which fails wherever a divisor is zero. */
export class Terms {
  constructor(
    private readonly random: Random,
    private readonly paths: Paths,
    private readonly risky: boolean,
  ) {}

  condition(entity: string, depth: number): Term {
    const { random } = this;
    if (depth > 0 && random.chance(45)) {
      const inner = () => this.condition(entity, depth - 1);
      return anyOf(
        this.random,
        () => logic('$1 and $2', inner(), inner()),
        () => logic('$1 or $2', inner(), inner()),
        () => logic('not $1', inner()),
        () => {
          const { names, end } = this.paths.toList(entity, 1);
          return { is: 'exists', names, where: random.chance(80) ? this.condition(end, depth - 1) : undefined };
        },
      );
    }
    const kind = this.paths.kind();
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
    return anyOf(
      this.random,
      () => predicate(`$1 ${random.pick(['=', '!=', '<', '<=', '>', '>='])} $2`, value(kind), either(kind)),
      () => predicate(`$1 ${random.pick(['<', '>'])} $2`, value('number'), either('number')),
      () => predicate(`$1 ${not}in ($2, $3)`, value(kind), given(kind), either(kind)),
      () => predicate(`$1 ${not}between $2 and $3`, value(kind), given(kind), either(kind)),
      () => predicate(`$1 is ${not}null`, random.chance(30) ? this.paths.toOne(entity) : value(kind)),
      () => predicate(`$1 ${match} $2`, value('text'), either('text')),
      () => predicate('$1', this.paths.field(entity, 'boolean', true)),
      () => logic('$1 or $2', predicate('$1 is null', optional), predicate('$1 = $2', value(kind), optional)),
    );
  }

  value(entity: string, kind: Kind, depth: number, throughMany = false, totals = true): Term {
    const { random } = this;
    if (depth === 0 || random.chance(this.risky && kind === 'number' ? 20 : 55)) {
      return this.paths.field(entity, kind, throughMany);
    }
    const inner = (of: Kind) => this.value(entity, of, depth - 1, throughMany, totals);
    const fallback = () => apply('coalesce($1, $2)', inner(kind), this.constant(kind));
    if (kind === 'text') return anyOf(this.random, fallback, () => apply('concat($1, $2)', inner(kind), inner(kind)));
    if (kind !== 'number') return fallback();
    if (this.risky && random.chance(70)) return apply('6 / ($1 - $2)', inner(kind), this.constant(kind));
    return anyOf(
      this.random,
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

  total(entity: string, ofChildren: boolean, given?: string): Term {
    const { random } = this;
    const name = given ?? random.pick(['count', 'count', 'sum', 'avg', 'min', 'max']);
    const { names, end } = ofChildren ? this.paths.toList(entity, 1) : { names: [], end: entity };
    const aggregate = { is: 'aggregate' as const, name, ofChildren, distinct: random.chance(25) };
    if (name === 'count' && random.chance(50)) {
      return ofChildren ? { ...aggregate, operand: { is: 'path', names } } : { ...aggregate, distinct: false };
    }
    const field = this.paths.field(
      end,
      given || name === 'sum' || name === 'avg' ? 'number' : this.paths.kind(),
      false,
      ofChildren,
    );
    const operand: Term = { is: 'path', names: [...names, ...field.names] };
    const divides = this.risky && (name === 'sum' || name === 'avg') && random.chance(50);
    return { ...aggregate, operand: divides ? apply('6 / $1', operand) : operand };
  }

  constant(kind: Kind, orNull = false): Term {
    const value: Scalar = orNull && this.random.chance(8) ? null : this.random.pick(samples[kind]);
    return { is: 'value', value, asParameter: this.random.chance(40) };
  }
}
