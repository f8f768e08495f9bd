import type { Random } from '../../query/support/random.js';
import type { Caller } from '../callers.js';
import { may, readableMembers, writableMembers } from '../evaluator/permissions.js';
import { predict } from '../evaluator/writes.js';
import {
  columnsOf,
  holdsChildren,
  membersOf,
  type Data,
  type Entity,
  type Member,
  type Model,
  type Operand,
  type Operation,
  type Operator,
} from '../model.js';
import { OperandDrawer } from './operands.js';

/**
 * The operations of one request, mostly in runs of one operator, since those go to the database together. Of several
 * candidates for each, it prefers one whose fate the earlier operations decide, then one that succeeds with both links
 * and children, then any that succeeds.
 */
export function drawOperations(random: Random, model: Model, start: Data, caller: Caller, entity: Entity): Operation[] {
  const operators: Operator[] = ['ADD', 'ADD', 'SET', 'SET', 'SET', 'REMOVE'];
  const allowed = operators.filter((each) => may(entity, each, caller));
  const drawOperator = () => random.pick(allowed.length > 0 && random.chance(95) ? allowed : operators);
  // Few entities take both links and children, so those that do always begin with ADD.
  const lists = writableMembers(model, entity, 'ADD', caller).filter((member) => columnsOf(member).length === 0);
  const takesBoth = lists.some(holdsChildren) && !lists.every(holdsChildren);
  const fewest = entity.dependsOnOrder ? 30 : takesBoth ? 8 : 1;
  let [operator, data] = [takesBoth ? 'ADD' : drawOperator(), start];
  return random.some(4, 7, () => {
    if (random.chance(20)) operator = drawOperator();
    const drawer = new OperandDrawer(random, model, data, caller);
    const candidates = random.some(fewest, Math.max(fewest, 8), () => {
      const operation = { operator, operand: drawer.operand(entity, operator) };
      const { refusal, data: after } = predict(model, data, caller, entity, operation);
      const alone = predict(model, start, caller, entity, operation).refusal;
      const dependsOnEarlier = !refusal !== !alone && !(refusal ?? alone)?.has('conflict.unique');
      const filled = Object.values(operation.operand).filter((value) => Array.isArray(value) && value.length > 0);
      return { operation, after, rank: dependsOnEarlier ? 0 : refusal ? 3 : filled.length > 1 ? 1 : 2 };
    });
    const [best] = candidates.sort((a, b) => a.rank - b.rank) as [(typeof candidates)[number]];
    data = best.after;
    return best.operation;
  });
}

/** The cells of one row of a file, by member. A related row is named by its key. */
export function drawImportRow(random: Random, model: Model, data: Data, caller: Caller, entity: Entity): Operand {
  const operand = new OperandDrawer(random, model, data, caller).operand(entity, random.pick(['ADD', 'SET', 'SET']));
  const writable = (['ADD', 'SET'] as const).flatMap((operator) => writableMembers(model, entity, operator, caller));
  const known = [...readableMembers(model, entity, caller), ...writable];
  // Headers ignore punctuation, so `depot.id` means the field `depotId` to a caller who knows only that.
  const meansField = (member: Member) =>
    !known.includes(member) && known.some((other) => other.is === 'field' && other.name === `${member.name}Id`);
  const fitsCell = membersOf(entity).filter((member) => {
    if (!(member.name in operand) || member.name === 'version' || meansField(member)) return false;
    return (
      member.is === 'field' || (!holdsChildren(member) && !JSON.stringify(operand[member.name]).includes('"code"'))
    );
  });
  // An empty cell means null, so no cell can hold an empty text.
  return Object.fromEntries(fitsCell.map(({ name }) => [name, operand[name] === '' ? 'a' : operand[name]]));
}
