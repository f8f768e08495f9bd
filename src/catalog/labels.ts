import type { EntityModel, Member } from './model.js';

/** The text under a key of locales/ in one language, or undefined when there is none. */
export type LookUp = (key: string) => string | undefined;

export function entityLabel(entity: EntityModel, lookUp: LookUp): string {
  return lookUp(`entities.${entity.name}.label`) ?? readableName(entity.name);
}

export function pluralLabel(entity: EntityModel, lookUp: LookUp): string {
  return lookUp(`entities.${entity.name}.pluralLabel`) ?? entityLabel(entity, lookUp);
}

/** Names that many entities share, such as `id` and `name`, are translated once, under `commonFields`. */
export function memberLabel(entity: EntityModel, member: Member, lookUp: LookUp): string {
  return (
    lookUp(`entities.${entity.name}.fields.${member.name}`) ??
    lookUp(`commonFields.${member.name}`) ??
    readableName(member.name)
  );
}

/** `foundedOn` gives "Founded on", and `homeURL` "Home URL". */
export function readableName(name: string): string {
  const text = name
    .split(/_+|(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u)
    .map((word) => (word.length > 1 && word === word.toUpperCase() ? word : word.toLowerCase()))
    .join(' ')
    .trim();
  return text.charAt(0).toUpperCase() + text.slice(1);
}
