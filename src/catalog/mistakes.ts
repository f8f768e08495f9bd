import type { EntityMetadata } from 'typeorm';
import { declarationOf, type EntityAccess } from './declarations.js';
import { memberMistakes } from './member-mistakes.js';
import { operators, type EntityModel } from './model.js';
import { isExposed } from './permissions.js';
import { isText, unknownParts } from './rule-parts.js';

/** A service is /api/<name>/<method>, and these begin other routes. */
export const reservedServiceNames: readonly string[] = ['query', 'auth', 'catalog', 'docs'];

/** What is wrong with one entity's declaration, each as a sentence that names the place. */
export function* mistakesIn(entity: EntityMetadata, model: EntityModel, all: readonly EntityModel[]): Iterable<string> {
  const { name } = model;
  const { access, hasSeveralAccess, existing } = declarationOf(entity.target);
  if (all.some((other) => other !== model && other.name === name)) yield `Two entities are named ${name}.`;
  yield* memberMistakes(entity, model);
  if (access) yield* ruleMistakes(name, access);
  if (hasSeveralAccess) yield `${name} has more than one @Access: put all its rules in one.`;
  if (existing && all.some((base) => base.name === entity.parentEntityMetadata?.name && base.migrated)) {
    yield `${name} shares its table by inheritance: put @ExistingTable on its base instead.`;
  }
  if (!isExposed(model)) return;

  if (reservedServiceNames.includes(name)) yield `An entity cannot be named ${name}: /api/${name} is taken.`;
  if (model.key.length === 0) yield `${name} is exposed, so it needs a @PrimaryColumn.`;
}

function* ruleMistakes(name: string, access: EntityAccess): Iterable<string> {
  const { read, write = [] } = access;
  for (const part of unknownParts(access, ['read', 'write']))
    yield `@Access of ${name} has an unknown part, "${part}".`;
  if (![read, write].every(Array.isArray)) {
    yield `@Access of ${name}: "read" and "write" must be lists.`;
    return;
  }
  if (read.length === 0 && write.length > 0) yield `@Access of ${name} lets roles write what nobody may read.`;
  for (const [rules, parts] of [
    [read, ['role', 'where']],
    [write, ['role', 'may', 'where']],
  ] as const) {
    for (const given of rules) {
      const rule = typeof given === 'object' ? given : { role: given };
      if (!isText(rule.role)) yield `@Access of ${name}: a role must be a name.`;
      // A misspelt or empty `where` would otherwise open every row.
      for (const part of unknownParts(rule, parts)) {
        yield `@Access of ${name}: the rule for ${rule.role} has an unknown part, "${part}".`;
      }
      if ('where' in rule && !isText(rule.where)) yield `@Access of ${name}: the "where" for ${rule.role} is empty.`;
    }
  }
  for (const operator of write.flatMap((rule) => (typeof rule === 'object' ? (rule.may ?? []) : []))) {
    if (!operators.includes(operator)) yield `@Access of ${name}: "${operator}" is none of ${operators.join(', ')}.`;
  }
}
