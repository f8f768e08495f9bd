import type { EntityMetadata } from 'typeorm';
import { declarationOf, type EntityAccess } from './declarations.js';
import { operators, type EntityModel } from './model.js';
import { isExposed } from './permissions.js';

/** A service is /api/<name>/<method>, and these begin other routes. */
export const reservedServiceNames: readonly string[] = ['query', 'auth', 'catalog', 'docs'];

/** What is wrong with one entity's declaration, each as a sentence that names the place. */
export function* mistakesIn(entity: EntityMetadata, model: EntityModel, all: readonly EntityModel[]): Iterable<string> {
  const { name } = model;
  const { access, members } = declarationOf(entity.target);
  if (all.some((other) => other !== model && other.name === name)) yield `Two entities are named ${name}.`;

  const properties = [...entity.columns, ...entity.relations, ...entity.embeddeds].map((part) => part.propertyName);
  for (const [property, declared] of members) {
    const place = `${name}.${property}`;
    if (!properties.includes(property)) yield `${place} has a rule, but is neither a column nor a relation.`;
    if (declared.check && model.members.get(property)?.kind !== 'field') yield `${place}: @Validate is for columns.`;
    if (![...(declared.read ?? []), ...(declared.write ?? [])].every(isText)) yield `${place}: a role must be a name.`;
  }
  for (const member of [...model.fields, ...model.relations]) {
    const place = `${name}.${member.name}`;
    if (model.members.get(member.name) !== member) yield `${place} is declared twice.`;
    if (member.kind === 'relation' && member.link.on.length === 0) {
      yield `${place} has no owning side: add @JoinColumn or @JoinTable to it or to its inverse.`;
    }
  }
  if (access) yield* ruleMistakes(name, access);
  if (!isExposed(model)) return;

  if (reservedServiceNames.includes(name)) yield `An entity cannot be named ${name}: /api/${name} is taken.`;
  if (model.key.length === 0) yield `${name} is exposed, so it needs a @PrimaryColumn.`;
  if (entity.tableType === 'entity-child') yield `${name} shares its table by inheritance: expose its base instead.`;
  for (const field of model.fields) {
    if (field.readers && (model.key.includes(field) || field.managed === 'version')) {
      yield `${name}.${field.name} identifies a row or its version, so it cannot be hidden from those who read ${name}.`;
    }
  }
}

function* ruleMistakes(name: string, { read, write = [] }: EntityAccess): Iterable<string> {
  if (read.length === 0 && write.length > 0) yield `@Access of ${name} lets roles write what nobody may read.`;
  for (const given of [...read, ...write]) {
    const rule = typeof given === 'object' ? given : { role: given };
    if (!isText(rule.role)) yield `@Access of ${name}: a role must be a name.`;
    // A misspelt or empty `where` would otherwise open every row.
    for (const part of Object.keys(rule).filter((key) => !['role', 'may', 'where'].includes(key))) {
      yield `@Access of ${name}: the rule for ${rule.role} has an unknown part, "${part}".`;
    }
    if ('where' in rule && !isText(rule.where)) yield `@Access of ${name}: the "where" for ${rule.role} is empty.`;
  }
  for (const operator of write.flatMap((rule) => (typeof rule === 'object' ? (rule.may ?? []) : []))) {
    if (!operators.includes(operator)) yield `@Access of ${name}: "${operator}" is none of ${operators.join(', ')}.`;
  }
}

function isText(value: unknown): boolean {
  return typeof value === 'string' && value.trim() !== '';
}
