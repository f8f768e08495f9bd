import type { EntityMetadata } from 'typeorm';
import { nearestName } from '../../platform/errors/nearest-name.js';
import { StartupError } from '../../platform/errors/startup-error.js';
import { camelCase, reservedPropertyNames, wordsOf } from '../names.js';

/** The types of the command line, with the column that each gives. */
export const fieldTypes: ReadonlyMap<string, string> = new Map([
  ['string', 'text'],
  ['text', 'text'],
  ['integer', 'integer'],
  ['bigint', 'bigint'],
  ['decimal', 'numeric'],
  ['float', 'double precision'],
  ['boolean', 'boolean'],
  ['date', 'date'],
  ['time', 'time'],
  ['timestamp', 'timestamptz'],
  ['uuid', 'uuid'],
  ['json', 'jsonb'],
]);

/** What people who come from SQL or from another generator write. */
const synonyms: ReadonlyMap<string, string> = new Map([
  ['int', 'integer'],
  ['numeric', 'decimal'],
  ['bool', 'boolean'],
  ['datetime', 'timestamp'],
  ['timestamptz', 'timestamp'],
  ['jsonb', 'json'],
]);

const modifiers = ['unique', 'index', 'optional'];

export type FieldType =
  | { readonly kind: 'scalar'; readonly word: string; readonly sqlType: string }
  | { readonly kind: 'enum'; readonly values: readonly string[] }
  /** Without `entity`, the target is the new entity itself. */
  | { readonly kind: 'relation'; readonly entity?: EntityMetadata; readonly many: boolean };

export interface FieldSpec {
  readonly name: string;
  readonly type: FieldType;
  readonly optional: boolean;
  readonly unique: boolean;
  readonly index: boolean;
}

/** Reads `name:type[?][:modifier…]`. */
export function readFieldSpec(text: string, ownName: string, entities: readonly EntityMetadata[]): FieldSpec {
  const refuse = (reason: string): never => {
    throw new StartupError(`Cannot read the field "${text}": ${reason}`);
  };
  const [name = '', ...rest] = text.split(':');
  const [typeText = '', ...given] = rest.map((part) => part.replace(/\?$/, ''));
  if (typeText === '') refuse('write it as name:type, for example title:string.');
  if (!/^[a-z][a-zA-Z\d]*$/.test(name)) {
    const meant = [camelCase(wordsOf(name))].find((candidate) => /^[a-z][a-zA-Z\d]*$/.test(candidate));
    refuse(`a name is camelCase, in Latin letters and digits, such as ${meant ?? 'foundedOn'}.`);
  }
  if (name === 'id') refuse('every entity gets its key, id, without asking.');
  if (reservedPropertyNames.includes(name)) refuse(`every JavaScript object has a ${name}, so choose another name.`);
  for (const modifier of given.filter((item) => !modifiers.includes(item))) {
    refuse(`"${modifier}" is none of ${modifiers.join(', ')}.`);
  }

  const type = readType(typeText, ownName, entities, refuse);
  const optional = given.includes('optional') || rest.some((part) => part.endsWith('?'));
  if (type.kind === 'relation' && type.many && (optional || given.length > 0)) {
    refuse('a list may always be empty, and takes no modifier.');
  }
  if (type.kind === 'relation' && !type.many && !type.entity && !optional) {
    refuse(`the first ${ownName} would have no other to refer to, so write ${name}:${ownName}?.`);
  }
  return { name, type, optional, unique: given.includes('unique'), index: given.includes('index') };
}

function readType(
  text: string,
  ownName: string,
  entities: readonly EntityMetadata[],
  refuse: (reason: string) => never,
): FieldType {
  const word = synonyms.get(text) ?? text;
  const sqlType = fieldTypes.get(word);
  if (sqlType) return { kind: 'scalar', word, sqlType };
  if (/^enum\b/.test(text)) {
    const values = text.slice('enum='.length).split(',');
    const isList = text.startsWith('enum=') && values.every((value) => /^[\w-]{1,63}$/.test(value));
    if (!isList || new Set(values).size < values.length) refuse('list each value once, as in enum=draft,sent.');
    return { kind: 'enum', values };
  }
  const targetName = text.replace(/\[\]$/, '');
  const targets = entities.filter((entity) => !entity.isJunction);
  const entity = targets.find(({ name }) => name === targetName);
  if (entity || targetName === ownName) return { kind: 'relation', entity, many: targetName !== text };
  if (fieldTypes.has(targetName)) refuse('only an entity takes [], for a many-to-many relation.');
  const meant = nearestName(targetName, [...fieldTypes.keys(), ownName, ...targets.map(({ name }) => name)]);
  return refuse(
    `"${targetName}" is neither a type nor an entity.${meant ? ` Did you mean ${meant}?` : ''} ` +
      `The types are ${[...fieldTypes.keys()].join(', ')} and enum=a,b.`,
  );
}
