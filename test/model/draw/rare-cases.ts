import { literal, path, predicate, type Term } from '../../query/support/model-query.js';
import type { Random } from '../../query/support/random.js';
import { ADMIN, USER } from '../callers.js';
import { membersOf, type Entity, type Model, type Relation } from '../model.js';
import { inYear } from './conditions.js';
import { drawLink } from './relations.js';
import { drawPositionHook } from './rules.js';

/** Rules that are drawn freely seldom leave a caller enough rights for these cases to show, so models take them in turn. */
export const rareCases: ((random: Random, model: Model) => void)[] = [
  ruleOnParentsLinks,
  ruleOnSiblings,
  hookThatCounts,
  ruleOnYear,
];

const read = [{ role: ADMIN }, { role: USER }];

/** A nested child passes only if its parent's links are stored first. */
function ruleOnParentsLinks(random: Random, model: Model) {
  const [parent, child] = model.entities as [Entity, Entity];
  const toParent = drawLink(random, model, child, parent, 'manyToOne');
  const links = drawLink(random, model, parent, random.pick([parent, child]), 'manyToMany');
  // Declared last, so that storing the relations in their declared order would put the children first.
  parent.relations = [...parent.relations.filter((other) => other !== links), links];
  for (const relation of parent.relations) if (relation.many) relation.place = 'own';
  limitChild(toParent, { is: 'exists', names: [toParent.name, links.name] });
  parent.dependsOnOrder = true;
}

/** A parent takes two children, so the earlier writes of a batch decide the later ones. */
function ruleOnSiblings(random: Random, model: Model) {
  const [parent, child] = model.entities as [Entity, Entity];
  const toParent = drawLink(random, model, child, parent, 'manyToOne');
  const operand = path(toParent.name, toParent.inverse?.name ?? '');
  const count: Term = { is: 'aggregate', name: 'count', operand, distinct: false, ofChildren: true };
  limitChild(toParent, predicate('$1 <= $2', count, literal(2)));
  child.dependsOnOrder = true;
}

/** The entity has no row rule, since that could make the writes run singly for a reason other than the hook. */
function hookThatCounts(random: Random, model: Model) {
  const entity = random.pick(model.entities);
  openToUser(entity);
  entity.hook ??= drawPositionHook(random, entity);
  entity.dependsOnOrder = true;
}

function ruleOnYear(_: Random, model: Model) {
  for (const { fields, access } of model.entities) {
    if (!access || !fields.some(({ name }) => name === 'seenAt')) continue;
    access.read = [{ role: ADMIN }, { role: USER, where: inYear([]) }];
  }
}

function limitChild({ link }: Relation, where: Term) {
  openToUser(link.to);
  openToUser(link.from, where);
}

function openToUser(entity: Entity, where?: Term) {
  entity.access = { read, write: [where ? { role: USER, where } : { role: USER }] };
  // Only the hook writes `position`.
  for (const member of membersOf(entity)) if (member.name !== 'position') member.rule = {};
}
