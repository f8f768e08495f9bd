import type { Caller } from '../callers.js';
import type { Data, Entity, Model, Operand, Operation } from '../model.js';
import { eventsBetween, type ChangeEvent } from './change-log.js';
import { checkOperand } from './operands.js';
import { Refusal } from './refusal.js';
import { RowWriter } from './row-writer.js';

/** What one operation does. A refused one leaves the data as it was, and makes no event. */
export interface Prediction {
  saved?: Operand;
  refusal?: Refusal;
  data: Data;
  events: ChangeEvent[];
}

export function predict(model: Model, data: Data, caller: Caller, entity: Entity, operation: Operation): Prediction {
  try {
    checkOperand(model, caller, entity, operation);
    const writer = new RowWriter(model, data, caller);
    const saved = writer.apply(entity, operation);
    return { saved, data: writer.data, events: eventsBetween(model, data, writer.data) };
  } catch (error) {
    if (error instanceof Refusal) return { refusal: error, data, events: [] };
    throw error;
  }
}

/** Each operation starts from what the earlier ones left. */
export function predictAll(model: Model, data: Data, caller: Caller, entity: Entity, operations: Operation[]) {
  const steps: Prediction[] = [];
  for (const operation of operations) steps.push(predict(model, steps.at(-1)?.data ?? data, caller, entity, operation));
  return steps;
}
