import type { Random } from '../../query/support/random.js';
import type { Caller } from '../callers.js';
import { readableMembers, writableMembers } from '../evaluator/permissions.js';
import {
  columnsOf,
  holdsChildren,
  membersOf,
  type Column,
  type Data,
  type Entity,
  type Field,
  type Member,
  type Model,
  type Operand,
  type Operator,
  type Relation,
} from '../model.js';
import { firstGeneratedKey, rowsOf } from '../rows.js';
import { drawValue } from './values.js';

/** Draws operands with values of the right types. They may name rows and members that are hidden or do not exist. */
export class OperandDrawer {
  constructor(
    private readonly random: Random,
    private readonly model: Model,
    private readonly data: Data,
    private readonly caller: Caller,
  ) {}

  operand(entity: Entity, operator: Operator): Operand {
    if (operator === 'ADD') return this.values(entity, 'ADD');
    const hasVersion = entity.fields.some(({ name }) => name === 'version');
    return {
      ...(operator === 'SET' && this.values(entity, 'SET')),
      ...this.naming(entity, entity.key),
      ...(hasVersion && this.random.chance(30) && { version: this.random.pick([1, 1, 2]) }),
    };
  }

  /** `parent` is the relation through which a new child is added. */
  private values(entity: Entity, operator: 'ADD' | 'SET', parent?: Relation): Operand {
    const { random } = this;
    const writable = writableMembers(this.model, entity, operator, this.caller);
    const fromParent = parent?.link.columns ?? [];
    const filled = new Set<Column>(fromParent);
    const isRequired = (column: Column) => operator === 'ADD' && !column.nullable && column.default === undefined;
    const operand: Operand = {};
    // Nothing defines an order for two lists of one sort, so an operand gets at most one of each.
    const listsGiven = new Set<string | undefined>(parent ? ['children'] : []);
    for (const member of random.shuffled(membersOf(entity))) {
      const columns = columnsOf(member);
      const list = columns.length > 0 ? undefined : holdsChildren(member) ? 'children' : 'links';
      const allAmong = (others: Column[]) => columns.length > 0 && columns.every((column) => others.includes(column));
      const namesRow =
        member.is === 'field' && operator === 'SET' && (entity.key.includes(member) || member.column.managed);
      if (namesRow || allAmong(fromParent) || (list && listsGiven.has(list))) continue;

      const isNeeded = columns.some((column) => isRequired(column) && !filled.has(column));
      const percent = !writable.includes(member)
        ? 3
        : isNeeded
          ? 100
          : allAmong([...filled])
            ? 8
            : member.is === 'field'
              ? 35
              : 50;
      if (!random.chance(percent)) continue;
      operand[member.name] = this.value(entity, member);
      for (const column of columns) filled.add(column);
      listsGiven.add(list);
    }
    return operand;
  }

  private value(entity: Entity, member: Member): unknown {
    const { random } = this;
    if (member.is === 'field') return drawValue(random, this.model, entity, member.column);
    const item = () =>
      holdsChildren(member) ? this.values(member.target, 'ADD', member) : this.reference(member.target);
    if (member.many) return random.some(random.chance(15) ? 0 : 1, 2, item);
    return member.link.columns.some((column) => column.nullable) && random.chance(15) ? null : item();
  }

  private reference(target: Entity) {
    const code = readableMembers(this.model, target, this.caller).find(({ name }) => name === 'code');
    return this.naming(target, code?.is === 'field' && this.random.chance(40) ? [code] : target.key);
  }

  /** Mostly a stored row. Never one by a generated key, since a failed attempt uses up keys that cannot be foretold. */
  private naming(entity: Entity, fields: Field[]): Operand {
    const rows = rowsOf(this.data, entity).filter(
      ({ id }) => typeof id !== 'number' || id < firstGeneratedKey || fields !== entity.key,
    );
    const row = this.random.chance(85) ? this.random.pick(rows) : undefined;
    const drawn = (column: Column) =>
      drawValue(this.random, this.model, entity, { ...column, nullable: false, unique: true });
    return Object.fromEntries(fields.map(({ name, column }) => [name, row?.[column.name] ?? drawn(column)]));
  }
}
