import type { Column, Entity, Field, Link, Member, Model, Relation } from '../model.js';
import { isKeyLink, keyColumns } from '../rows.js';

type Aspect = 'read' | 'write';

const known = new WeakMap<Member, Record<Aspect, string[][]>>();

/** The lists of roles that a member is subject to, as docs/access-rules.md says. A caller needs a role of each list. */
export function roleLists(model: Model, entity: Entity, member: Member, aspect: Aspect): string[][] {
  const lists = known.get(member) ?? {
    read: gather(model, entity, member, 'read'),
    write: gather(model, entity, member, 'write'),
  };
  known.set(member, lists);
  return lists[aspect];
}

function gather(model: Model, entity: Entity, member: Member, aspect: Aspect): string[][] {
  const declaredBy = (members: Member[]) => members.flatMap((each) => listOf(each.rule[aspect]));
  const ofField = (holder: Entity, field: Field) => [
    ...declaredBy([field]),
    ...(field.place === 'embedded' ? listOf(holder.embedded.rule[aspect]) : []),
  ];
  const sidesOf = (link: Link) =>
    model.entities.flatMap(({ relations }) => relations).filter((relation) => relation.link === link);
  // The write rule of a side without the foreign key is only about adding children through it.
  const ofRelationsOver = (column: Column) =>
    declaredBy(
      model.links
        .filter((link) => ownColumns(link).includes(column))
        .flatMap(sidesOf)
        .filter((side) => aspect === 'read' || side.owning),
    );

  if (member.is === 'field') {
    const own = ofField(entity, member);
    return own.length > 0 ? own : ofRelationsOver(member.column);
  }
  const { link } = member;
  // @ReadOnly on the side without the @JoinTable closes only that side.
  const isLocal = (side: Relation) => aspect === 'write' && !side.owning && side.rule.write?.length === 0;
  if (link.table) return declaredBy(sidesOf(link).filter((side) => side === member || !isLocal(side)));
  const fields = link.from.fields.filter(({ column }) => ownColumns(link).includes(column));
  return [
    ...declaredBy([member]),
    ...fields.flatMap((field) => ofField(link.from, field)),
    ...ownColumns(link).flatMap(ofRelationsOver),
  ];
}

/** A part of a foreign key that also belongs to the row's key does not take the relation's rule. */
function ownColumns(link: Link) {
  return isKeyLink(link) ? link.columns : link.columns.filter((column) => !keyColumns(link.from).includes(column));
}

function listOf(roles: string[] | undefined) {
  return roles ? [roles] : [];
}
