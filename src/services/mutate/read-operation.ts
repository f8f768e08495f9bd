import { columnsOf, isRequired } from '../../catalog/member-columns.js';
import {
  operators,
  type EntityModel,
  type Field,
  type Member,
  type Operator,
  type Relation,
} from '../../catalog/model.js';
import { may, mayGive, mayReadMember, mayWriteMember, type Roles } from '../../catalog/permissions.js';
import { message, Problem } from '../../platform/errors/problem.js';
import { unknownField } from '../../platform/errors/validation.js';
import { isTree } from '../../platform/tree.js';
import { readCell, readIdentifier, readReference, type Complain } from './read-values.js';
import type { Cell, Operand, OperandError, OperationFailure, Path, Reference, Write } from './write.js';

/** Children and links count too, since a small body can hold very many. */
const mostRows = 200_000;

/** Bounds on what a bad request can make us say. Past `mostErrors`, each further operation tells only its first. */
const mostErrors = 20_000;
const longestEcho = 100;

/** Turns operations into writes, as far as that can be judged without the database. */
export class OperationReader {
  private errors: OperandError[] = [];
  private index = 0;
  private errorCount = 0;
  private rowCount = 0;
  private readonly required = new Map<EntityModel, Member[]>();

  constructor(private readonly roles: Roles) {}

  read(
    entity: EntityModel,
    { operator, operand }: { operator: Operator; operand: Operand },
    index: number,
  ): Write | OperationFailure {
    if (!operators.includes(operator) || !may(entity, operator, this.roles)) {
      const reason = message('services.mutate.operatorForbidden', { operator, entity: entity.name });
      return { index, code: 'forbidden', errors: [{ path: [], code: 'forbidden', message: reason }] };
    }
    [this.index, this.errors] = [index, []];
    const write = this.readRow(entity, operator, operand, []);
    return this.errors.length > 0 ? { index, code: 'validation', errors: this.errors } : write;
  }

  private readonly complain: Complain = (path, code, reason) => {
    if (this.errorCount++ < mostErrors || this.errors.length === 0) this.errors.push({ path, code, message: reason });
  };

  /** `fromParent` holds the columns that a child's parent fills. */
  private readRow(
    entity: EntityModel,
    operator: Operator,
    operand: Operand,
    path: Path,
    fromParent: readonly string[] = [],
  ): Write {
    const values = new Map<Field, Cell>();
    const references = new Map<Relation, Reference[]>();
    const children = new Map<Relation, Write[]>();
    const naming = operator === 'ADD' ? [] : entity.key;
    const key = naming.map((field) => readIdentifier(field, operand[field.name], path, this.complain));
    let version: Cell | undefined;

    for (const name of Object.keys(operand)) {
      const input = operand[name];
      const member = entity.members.get(name);
      if (this.errorCount >= mostErrors && this.errors.length > 0) break;
      if (input === undefined || naming.includes(member as Field)) continue;
      if (!member || !this.knows(member)) this.complainOfUnknown(entity, name, path);
      else if (operator !== 'ADD' && member.kind === 'field' && member.managed === 'version') {
        version = readIdentifier(member, input, path, this.complain);
      } else if (operator === 'REMOVE') continue;
      else if (!mayGive(entity, member, operator, this.roles)) this.complainOfReadOnly(member, operator, path);
      else if (fromParent.length > 0 && isFilled(member, fromParent)) {
        this.complain([...path, name], 'readOnly', message('services.mutate.setByParent'));
      } else if (member.kind === 'field') values.set(member, readCell(member, input, path, this.complain));
      else if (member.link.kind === 'incoming') children.set(member, this.readChildren(member, input, path));
      else references.set(member, this.readReferences(member, input, path));
    }
    const write = { index: this.index, path, entity, operator, operand, key, version, values, references, children };
    if (operator === 'ADD') this.checkRequired(write, fromParent);
    return write;
  }

  private readReferences(relation: Relation, input: unknown, at: Path): Reference[] {
    if (input === null && !relation.many && !relation.nullable) {
      this.complain([...at, relation.name], 'required', message('values.notNull'));
    }
    return this.itemsOf(relation, input, at).map(([item, path]) =>
      readReference(relation.target, item, this.roles, path, this.complain),
    );
  }

  private readChildren(relation: Relation, input: unknown, at: Path): Write[] {
    const fromParent = relation.link.on.map((pair) => pair.far);
    return this.itemsOf(relation, input, at).flatMap(([item, path]) => {
      if (isTree(item)) return this.readRow(relation.target, 'ADD', item, path, fromParent);
      this.complain(path, 'type', message('check.type.object'));
      return [];
    });
  }

  private itemsOf({ name, many }: Relation, input: unknown, at: Path): [unknown, Path][] {
    if (!many) return input === null ? [] : [[input, [...at, name]]];
    if (Array.isArray(input)) {
      this.rowCount += input.length;
      if (this.rowCount > mostRows)
        throw new Problem('tooLarge', message('services.mutate.tooManyRows', { limit: mostRows }));
      return input.map((item, position) => [item, [...at, name, position]]);
    }
    this.complain([...at, name], 'type', message('check.type.list'));
    return [];
  }

  /** What the caller may not give is left to a hook or to the database. */
  private checkRequired({ entity, operand, path }: Write, fromParent: readonly string[]): void {
    const required =
      this.required.get(entity) ??
      [...entity.members.values()].filter(
        (member) => isRequired(entity, member) && mayGive(entity, member, 'ADD', this.roles),
      );
    this.required.set(entity, required);
    const isGiven = (member: Member): boolean =>
      Object.hasOwn(operand, member.name) && operand[member.name] !== undefined;
    if (required.every(isGiven)) return;
    // A foreign key that is also a field may be given in either way.
    const filled = [...fromParent, ...[...entity.members.values()].filter(isGiven).flatMap(columnsOf)];
    for (const member of required) {
      if (isFilled(member, filled)) continue;
      this.complain([...path, member.name], 'required', message('check.required'));
      filled.push(...columnsOf(member));
    }
  }

  private knows(member: Member): boolean {
    return mayReadMember(member, this.roles) || mayWriteMember(member, this.roles);
  }

  private complainOfUnknown(entity: EntityModel, name: string, at: Path): void {
    const known = [...entity.members.values()].filter((member) => this.knows(member)).map((member) => member.name);
    this.complain([...at, name.slice(0, longestEcho)], 'unknownField', unknownField(name, known));
  }

  private complainOfReadOnly(member: Member, operator: Operator, at: Path): void {
    const isChildren = operator === 'SET' && member.kind === 'relation' && member.link.kind === 'incoming';
    const reason = isChildren
      ? message('services.mutate.childrenInSet', { entity: member.target.name })
      : message('services.mutate.readOnly');
    this.complain([...at, member.name], 'readOnly', reason);
  }
}

function isFilled(member: Member, filled: readonly string[]): boolean {
  const columns = columnsOf(member);
  return columns.length > 0 && columns.every((name) => filled.includes(name));
}
