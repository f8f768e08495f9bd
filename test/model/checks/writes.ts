import { isDeepStrictEqual } from 'node:util';
import { drawOperations } from '../draw/writes.js';
import { predictAll, type Prediction } from '../evaluator/writes.js';
import type { Data, Entity, Operation } from '../model.js';
import { sendOneByOne, writePaths, type Result, type WritePath } from '../write-paths.js';
import { comparable, stateOf, storedState } from './state.js';
import { describing, listed, tablesText, type Trial } from './trial.js';

/** An operation, what the evaluator says of it, and what it got when it was sent by itself. */
interface Step extends Prediction {
  operation: Operation;
  result: Result;
}

/** Draws operations, and checks them one by one, on every write path, and with other hidden data. */
export async function checkWrites(trial: Trial, entity: Entity) {
  const operations = drawOperations(trial.random, trial.model, trial.data, trial.caller, entity);
  await describing(
    () => listed(`POST /api/${entity.name}/mutate`, operations),
    async () => {
      const steps = await checkOneByOne(trial, trial.data, entity, operations);
      for (const { result } of steps) trial.count(`operations: ${'code' in result ? result.code : 'saved'}`);
      const succeeding = steps.filter(({ refusal }) => !refusal);
      for (const path of writePaths) {
        await checkPath(trial, entity, path, steps);
        // A failed operation leaves nothing behind, so the others must do the same without it.
        if (!path.continues && succeeding.length < steps.length) await checkPath(trial, entity, path, succeeding);
      }
      if (trial.otherData !== trial.data) await checkWithOtherData(trial, entity, steps);
    },
  );
}

async function checkOneByOne(trial: Trial, data: Data, entity: Entity, operations: Operation[]): Promise<Step[]> {
  const { app, model, caller, client } = trial;
  await app.store(model, data);
  const results = comparable(await sendOneByOne(client, entity, operations));
  const steps = predictAll(model, data, caller, entity, operations).map((prediction, at) => ({
    ...prediction,
    operation: operations[at] as Operation,
    result: results[at] as Result,
  }));
  const expected = steps.map(({ saved, refusal, result }) => {
    if (!refusal) return comparable({ saved });
    return 'code' in result && refusal.has(result.code) ? result : { refused: refusal.message };
  });
  await describing(
    () => 'Sent one by one, against the evaluator',
    async () => {
      expect({ ...results }).toEqual({ ...expected });
      expect(await storedState(trial)).toEqual(stateAfter(trial, data, steps));
    },
  );
  return steps;
}

async function checkPath(trial: Trial, entity: Entity, path: WritePath, steps: Step[]) {
  const operations = steps.map(({ operation }) => operation);
  if (operations.length === 0 || path.accepts?.(entity, operations) === false) return;
  const failure = path.continues
    ? undefined
    : (steps.find(({ refusal }) => refusal?.isEarly) ?? steps.find(({ refusal }) => refusal));
  const expected: Record<number, Result> = failure
    ? { [steps.indexOf(failure)]: failure.result }
    : { ...steps.map(({ result }) => result) };
  await trial.app.store(trial.model, trial.data);
  await describing(
    () => listed(`Sent as "${path.name}", against one by one`, operations),
    async () => {
      const results = comparable(await path.send(trial.client, entity, operations));
      for (const [at, { refusal }] of steps.entries()) {
        // An operation with several faults may be told of another one than when it is sent by itself.
        const result = results[at];
        if (at in expected && refusal?.isAmbiguous && result && 'code' in result && refusal.has(result.code))
          expected[at] = result;
      }
      expect(results).toEqual(expected);
      expect(await storedState(trial)).toEqual(stateAfter(trial, trial.data, path.commits && !failure ? steps : []));
    },
  );
  trial.count(`batches: ${path.name}`);
}

/**
 * Rules, hooks and constraints may look at hidden data, so it can decide an operation's fate. As long as the evaluator
 * says that it does not, the answers must be the same word for word.
 */
async function checkWithOtherData(trial: Trial, entity: Entity, steps: Step[]) {
  await describing(
    () => tablesText('Other hidden data', trial.otherData),
    async () => {
      const others = await checkOneByOne(
        trial,
        trial.otherData,
        entity,
        steps.map(({ operation }) => operation),
      );
      for (const [at, step] of steps.entries()) {
        if (!isSameFate(step, others[at] as Step)) break;
        expect({ [at]: others[at]?.result }).toEqual({ [at]: step.result });
        trial.count('operations with other hidden data');
      }
    },
  );
}

export function isSameFate(one: Prediction, other: Prediction) {
  const fateOf = ({ saved, refusal }: Prediction) => refusal?.message ?? comparable(saved);
  return isDeepStrictEqual(fateOf(one), fateOf(other));
}

function stateAfter({ model }: Trial, start: Data, steps: Step[]) {
  return stateOf(
    model,
    steps.at(-1)?.data ?? start,
    steps.flatMap(({ events }) => events),
  );
}
