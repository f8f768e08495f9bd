import * as typeorm from 'typeorm';
import { Access } from '../../../src/index.js';
import { textOf } from '../../query/support/model-query.js';
import { membersOf, type Entity, type Grant, type Model, type Place } from '../model.js';
import { ClassReference, decorator, type ClassDeclaration, type Property } from './declarations.js';
import { propertyOf, ruleDecorators } from './properties.js';

/** The classes that an application's author would write for this model. */
export function classesOf(model: Model): ClassDeclaration[] {
  return model.entities.flatMap(classesOfEntity);
}

function classesOfEntity(entity: Entity): ClassDeclaration[] {
  const { name, table, access, embedded } = entity;
  const at = (place: Place): Property[] => [
    ...membersOf(entity).flatMap((member) => (member.place === place ? propertyOf(entity, member) : [])),
    ...(embedded.place === place && at('embedded').length > 0 ? [address] : []),
  ];
  const address = {
    name: 'address',
    decorators: [decorator(typeorm.Column, new ClassReference(`${name}Address`)), ...ruleDecorators(embedded.rule)],
  };
  // Two children map the same column, and only the later one declares its rule.
  const shared = entity.fields.filter((field) => field.place === 'twoChildren');
  const children = [
    { name: `${name}First`, properties: [...at('child'), ...shared.map((field) => propertyOf(entity, field, {}))] },
    { name: `${name}Second`, properties: at('twoChildren') },
  ].filter(({ properties }) => properties.length > 0);

  const decorators = [decorator(typeorm.Entity, table)];
  if (children.length > 0) {
    decorators.push(decorator(typeorm.TableInheritance, { column: { type: 'text', name: 'kind', nullable: true } }));
  }
  if (access) decorators.push(decorator(Access, { read: access.read.map(ruleOf), write: access.write.map(ruleOf) }));
  const plain = [
    { name: `${name}Address`, decorators: [], properties: at('embedded') },
    { name: `${name}Base`, decorators: [], properties: at('base') },
  ].filter(({ properties }) => properties.length > 0);
  return [
    ...plain,
    { name, base: at('base').length > 0 ? `${name}Base` : undefined, decorators, properties: at('own') },
    ...children.map((child) => ({ ...child, base: name, decorators: [decorator(typeorm.ChildEntity)] })),
  ];
}

function ruleOf({ where, ...grant }: Grant) {
  if (where) return { ...grant, where: textOf(where) };
  return grant.may ? grant : grant.role;
}
