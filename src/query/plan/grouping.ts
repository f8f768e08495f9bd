import { refusal } from '../syntax/refusal.js';
import type { Name } from '../syntax/tree.js';
import { aggregate } from './aggregates.js';
import { coalesce } from './built-in-functions.js';
import { givenAs } from './inputs.js';
import { fieldValue } from './paths.js';
import type { Aggregate, Column, Groups, Rows, Table, Value } from './plan.js';
import { cast, comparable, contains, operation, signature } from './values.js';

/** Gathers rows into groups, and restates values of the rows as values of the groups. */
export class Grouping {
  readonly source: Groups;
  /** The columns that tell one group from another. */
  readonly identity: readonly Column[];
  private readonly keys: Value[] = [];
  private readonly aggregates: Aggregate[] = [];
  private readonly columns = new Map<string, Column>();

  /** `distinct` is a grouping too: by all that is selected, with nothing to aggregate. */
  constructor(
    of: Rows,
    keys: readonly Value[],
    private readonly purpose: 'group' | 'distinct',
  ) {
    this.source = {
      kind: 'groups',
      id: `${purpose} ${of.source.id}`,
      of,
      keys: this.keys,
      aggregates: this.aggregates,
    };
    this.identity = [...new Set(keys.map((key) => this.key(key)))];
  }

  lift(value: Value): Value {
    const known = this.columns.get(signature(value));
    if (known) return { ...typedAs(known, value), name: value.kind === 'column' ? value.name : undefined };
    switch (value.kind) {
      case 'input':
      case 'constant':
        return value;
      case 'operation':
        return { ...value, operands: value.operands.map((operand) => this.lift(operand)) };
      case 'column':
        if (value.owner && this.isOnePerGroup(value.owner)) return this.key(value);
        throw this.notGrouped(value.name);
      case 'exists': {
        const ofGroup = contains(value, (part) => part.kind === 'aggregate' && part.over.length === 0);
        if (!ofGroup && this.startsAtOneRow(value.over)) return this.key(value);
        throw this.notGrouped(value.name);
      }
      case 'aggregate':
        if (this.purpose === 'group')
          return value.over.length === 0 || value.distinct ? this.total(value) : this.combine(value);
        if (this.startsAtOneRow(value.over)) return this.key(value);
        throw this.notGrouped({ text: value.name });
    }
  }

  /** A group has the related object if any of its rows has, so that grouping by a null field makes one group. */
  liftPresence(present: Value): Value {
    return this.total(aggregate('max', present, []));
  }

  /** An aggregate over the children of a group's rows, from each row's own. No join is made, so none can inflate it. */
  private combine(own: Aggregate): Value {
    const across = (name: 'sum' | 'min' | 'max', each: Aggregate): Value => this.total(aggregate(name, each, []));
    const { name, type, over, operands } = own;
    if (name === 'count') {
      const zero = givenAs({ kind: 'literal', value: '0' }, type);
      return { kind: 'operation', operator: coalesce, operands: [across('sum', own), zero], type, raises: false };
    }
    if (name !== 'avg') return across(name, own);
    // With no children the sum is null, and so is null divided by zero.
    const parts = (['sum', 'count'] as const).map((part) =>
      cast(across('sum', aggregate(part, operands[0], over)), type),
    );
    return operation('/', parts, type);
  }

  private key(value: Value): Column {
    return this.column(value, () => {
      const key = comparable(value);
      return [`k${this.keys.push(key) - 1}`, key];
    });
  }

  private total(value: Aggregate): Column {
    return this.column(value, () => [`a${this.aggregates.push(value) - 1}`, value]);
  }

  private column(value: Value, add: () => [string, Value]): Column {
    const known = this.columns.get(signature(value));
    if (known) return typedAs(known, value);
    const [column, { type }] = add();
    const made: Column = { kind: 'column', source: this.source, column, type, nullable: true };
    this.columns.set(signature(value), made);
    return made;
  }

  private startsAtOneRow(over: readonly Table[]): boolean {
    const starts = over.filter((table) => !over.some((outer) => table.id.startsWith(`${outer.id}.`)));
    return starts.length > 0 && starts.every(({ via }) => via && this.isOnePerGroup(via.parent));
  }

  /** Whether all rows of a group lead to the same row of this table, whose fields may then be used freely. */
  private isOnePerGroup(table: Table): boolean {
    const { entity, via } = table;
    const identities = [entity.key, ...entity.fields.filter((f) => f.unique && !f.nullable).map((field) => [field])];
    if (identities.some((fields) => fields.every((field) => this.columns.has(signature(fieldValue(table, field)))))) {
      return true;
    }
    return via !== undefined && !via.relation.many && this.isOnePerGroup(via.parent);
  }

  private notGrouped(name: Name | undefined): Error {
    return refusal(this.purpose === 'group' ? 'invalid.notGrouped' : 'invalid.notSelected', name, {
      name: name?.text ?? '',
    });
  }
}

/** A foreign key and the key that it points to share a column of the groups, but the API may show them in different types. */
function typedAs(column: Column, value: Value): Column {
  return { ...column, type: comparable(value).type };
}
