import { literal, path, predicate, type Term } from '../../query/support/model-query.js';
import type { Random } from '../../query/support/random.js';
import { ADMIN, USER } from '../callers.js';
import { membersOf, type Entity, type Model } from '../model.js';
import { drawLink } from './relations.js';

/**
 * Makes the first two entities a parent and its child, with a write rule whose verdict depends on the order of the writes.
 * Rules that are drawn freely seldom leave a caller enough rights for that to show.
 */
export function drawOrderRule(random: Random, model: Model) {
  const [parent, child] = model.entities as [Entity, Entity];
  const toParent = drawLink(random, model, child, parent, 'manyToOne');
  const onLinks = (): Term => {
    const links = drawLink(random, model, parent, random.pick([parent, child]), 'manyToMany');
    // Declared last, so that storing the relations in their declared order would put the children first.
    parent.relations = [...parent.relations.filter((other) => other !== links), links];
    for (const relation of parent.relations) if (relation.many) relation.place = 'own';
    return { is: 'exists', names: [toParent.name, links.name] };
  };
  const onSiblings = (): Term => {
    const operand = path(toParent.name, toParent.inverse?.name ?? '');
    const count: Term = { is: 'aggregate', name: 'count', operand, distinct: false, ofChildren: true };
    return predicate('$1 <= $2', count, literal(2));
  };
  const read = [{ role: ADMIN }, { role: USER }];
  parent.access = { read, write: [{ role: USER }] };
  child.access = { read, write: [{ role: USER, where: random.oneOf(onLinks, onSiblings) }] };
  for (const member of [parent, child].flatMap(membersOf)) member.rule = {};
}
