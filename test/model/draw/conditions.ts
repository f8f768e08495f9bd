import { apply, literal, logic, path, predicate, type Term } from '../../query/support/model-query.js';
import type { Random } from '../../query/support/random.js';
import type { Entity, Relation } from '../model.js';

/** The `where` of a row rule. It is meant to hold for somewhat more than half of the rows. */
export function drawCondition(random: Random, entity: Entity): Term {
  const one = () =>
    entity.relations.length > 0 && random.chance(65)
      ? throughRelation(random, random.pick(entity.relations))
      : onFields(random, entity, []);
  return random.chance(25) ? logic('$1 or $2', one(), one()) : one();
}

/** Conditions on the many-to-many of a row's parent. They show whether a new parent's links are stored before its children. */
export function onParentsLinks(entity: Entity): Term[] {
  const toParents = entity.relations.filter(({ owning, many, inverse }) => owning && !many && inverse);
  return toParents.flatMap(({ name, target }) =>
    target.relations.filter(({ link }) => link.table).map((list): Term => ({ is: 'exists', names: [name, list.name] })),
  );
}

export function inYear(via: string[]): Term {
  return predicate('$1 = $2', apply('year($1)', path(...via, 'seenAt')), literal(2020));
}

function onFields(random: Random, entity: Entity, via: string[]): Term {
  const field = (name: string) => path(...via, name);
  if (entity.fields.some(({ name }) => name === 'seenAt') && random.chance(30)) return inYear(via);
  return random.oneOf(
    () => predicate('$1', field('open')),
    () => predicate('$1', apply('coalesce($1, $2)', field('open'), literal(true))),
    () => predicate('$1 != $2', field('title'), literal('a')),
    () => predicate('$1 > $2', field('size'), literal(0)),
    () => predicate(random.pick(['$1 = $2', '$1 < $2']), field('size'), apply(':currentUserId')),
  );
}

function throughRelation(random: Random, relation: Relation): Term {
  const { name, target } = relation;
  if (relation.many) return onList(random, [name], target);
  const lists = target.relations.filter((further) => further.many);
  // The way back leads to the row's siblings, as in "at most three bookings for one flight".
  const list = relation.inverse?.many && random.chance(50) ? relation.inverse : random.pick(lists);
  const condition =
    list && random.chance(60) ? onList(random, [name, list.name], list.target) : onFields(random, target, [name]);
  return random.chance(60) ? logic('$1 or $2', predicate('$1 is null', path(name)), condition) : condition;
}

function onList(random: Random, names: string[], target: Entity): Term {
  const aggregate = (name: string, operand: Term): Term => ({
    is: 'aggregate',
    name,
    operand,
    distinct: false,
    ofChildren: true,
  });
  const exists = (where?: Term): Term => ({ is: 'exists', names, where });
  const sum = apply('coalesce($1, $2)', aggregate('sum', path(...names, 'size')), literal(0));
  return random.oneOf(
    () => exists(),
    () => exists(onFields(random, target, [])),
    () => logic('not $1', exists(onFields(random, target, []))),
    () => predicate('$1 <= $2', aggregate('count', path(...names)), literal(1 + random.below(3))),
    () => predicate('$1 <= $2', sum, literal(2 + random.below(3))),
  );
}
