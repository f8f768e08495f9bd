import type { Random } from '../../query/support/random.js';
import { ADMIN, POWER, USER } from '../callers.js';
import { membersOf, type Entity, type Grant, type Hook, type MemberRule, type Operator } from '../model.js';
import { isKeyLink } from '../rows.js';
import { drawCondition, onParentsLinks } from './conditions.js';
import { addField, columnNamed } from './entities.js';

export function drawAccess(random: Random, entity: Entity): Entity['access'] {
  const grant = (role: string, percent: number, percentWithWhere: number): Grant[] => {
    if (!random.chance(percent)) return [];
    return [random.chance(percentWithWhere) ? { role, where: drawCondition(random, entity) } : { role }];
  };
  const limited = (given: Grant): Grant =>
    random.chance(20)
      ? { ...given, may: random.shuffled<Operator>(['ADD', 'SET', 'REMOVE']).slice(random.below(2) + 1) }
      : given;
  const where = random.chance(60) ? random.pick(onParentsLinks(entity)) : undefined;
  const ofUser = where ? [{ role: USER, where }] : grant(USER, 90, 65);
  return {
    read: [{ role: ADMIN }, ...grant(POWER, 50, 50), ...grant(USER, 88, 65)],
    write: [...grant(ADMIN, 60, 30), ...grant(POWER, 40, 60), ...ofUser].map(limited),
  };
}

/** Puts @FieldAccess, @ReadOnly and @WriteOnly on members, and on the embedded object. */
export function drawMemberRules(random: Random, entity: Entity) {
  const roles = () => random.pick([[ADMIN], [POWER], [POWER], [ADMIN, USER]]);
  const rule = () =>
    random.oneOf<MemberRule>(
      () => ({ read: roles() }),
      () => ({ read: roles() }),
      () => ({ write: roles() }),
      () => ({ read: [POWER], write: [ADMIN] }),
      () => ({ write: [] }),
      () => ({ read: [] }),
    );
  if (random.chance(40)) entity.embedded.rule = rule();
  for (const member of membersOf(entity)) {
    // A key or a version cannot be hidden.
    if (member.is === 'field' && (entity.key.includes(member) || member.column.managed)) continue;
    if (random.chance(member.place.includes('hild') ? 40 : 16)) member.rule = rule();
    // Nor can a link that the key spells out.
    if (member.is === 'relation' && isKeyLink(member.link)) delete member.rule.read;
  }
}

export function drawHook(random: Random, entity: Entity): Hook {
  if (random.chance(40)) return drawPositionHook(random, entity);
  const through = random.pick(['query', 'sql'] as const);
  const moment = random.pick(['beforeWrite', 'afterWrite'] as const);
  return { through, does: 'refuse', moment, above: (through === 'sql' ? 2 : 4) + random.below(3) };
}

export function drawPositionHook(random: Random, entity: Entity): Hook {
  addField(entity, 'position', columnNamed('position', 'number', { nullable: true }), 'own').rule = { write: [] };
  return { through: random.pick(['query', 'sql'] as const), does: 'setPosition', moment: 'beforeWrite' };
}
