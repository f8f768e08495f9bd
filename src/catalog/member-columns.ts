import type { EntityModel, Member } from './model.js';

/** The columns of the entity's own table that a member stands for. */
export function columnsOf(member: Member): string[] {
  if (member.kind === 'field') return [member.column];
  return member.link.kind === 'outgoing' ? member.link.on.map((pair) => pair.near) : [];
}

export function isRequired(entity: EntityModel, member: Member): boolean {
  const hasDefault = (name: string): boolean =>
    [...entity.members.values()].some((other) => other.hasDefault && columnsOf(other).includes(name));
  return !member.nullable && !columnsOf(member).every(hasDefault);
}
