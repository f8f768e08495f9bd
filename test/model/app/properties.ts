import * as typeorm from 'typeorm';
import { FieldAccess, ReadOnly, WriteOnly } from '../../../src/index.js';
import type { Column, Entity, Field, Member, MemberRule, Relation } from '../model.js';
import { endColumns } from '../rows.js';
import { ClassReference, decorator, type Decorator, type Property } from './declarations.js';
import { sqlTypes } from './tables.js';

/** A member as a property with TypeORM's decorators and its rule. */
export function propertyOf(entity: Entity, member: Member, rule = member.rule): Property {
  const name = member.place === 'embedded' ? member.name.replace('address', '').toLowerCase() : member.name;
  const mapping = member.is === 'field' ? [columnDecorator(entity, member)] : relationDecorators(member);
  return { name, decorators: [...mapping, ...ruleDecorators(rule)] };
}

export function ruleDecorators(rule: MemberRule): Decorator[] {
  if (rule.read?.length === 0) return [decorator(WriteOnly)];
  if (rule.write?.length === 0) return [decorator(ReadOnly)];
  return rule.read || rule.write ? [decorator(FieldAccess, rule)] : [];
}

function columnDecorator(entity: Entity, field: Field) {
  const { kind, managed, name: _name, ...options } = field.column;
  if (managed === 'generated') return decorator(typeorm.PrimaryGeneratedColumn, 'identity');
  if (managed === 'version') return decorator(typeorm.VersionColumn, { type: 'integer', default: 1 });
  if (entity.key.includes(field)) return decorator(typeorm.PrimaryColumn, sqlTypes[kind]);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return decorator(typeorm.Column, sqlTypes[kind], Object.fromEntries(given));
}

function relationDecorators({ link, owning, target, inverse }: Relation) {
  const sides = [new ClassReference(target.name), ...(inverse ? [inverse.name] : [])];
  const joined = (columns: Column[], to: Entity) =>
    columns.map(({ name }, at) => ({ name, referencedColumnName: to.key[at]?.name }));
  if (link.table) {
    const joinTable = {
      name: link.table,
      joinColumns: joined(endColumns(link, 'from'), link.from),
      inverseJoinColumns: joined(endColumns(link, 'to'), link.to),
    };
    return [decorator(typeorm.ManyToMany, ...sides), ...(owning ? [decorator(typeorm.JoinTable, joinTable)] : [])];
  }
  if (!owning) return [decorator(link.oneToOne ? typeorm.OneToOne : typeorm.OneToMany, ...sides)];
  const nullable = link.columns.some((column) => column.nullable);
  return [
    decorator(link.oneToOne ? typeorm.OneToOne : typeorm.ManyToOne, ...sides, { nullable }),
    decorator(typeorm.JoinColumn, joined(link.columns, link.to)),
  ];
}
