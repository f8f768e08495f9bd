import type { Random } from '../../query/support/random.js';
import { classesOf } from '../app/classes.js';
import { sourceOf } from '../app/declarations.js';
import type { ModelApp } from '../app/model-app.js';
import { callers } from '../callers.js';
import { changeHidden, drawData } from '../draw/data.js';
import { may, readableEntities } from '../evaluator/permissions.js';
import type { Model } from '../model.js';
import { checkImport } from './imports.js';
import { checkCatalog, checkHiddenNames } from './names.js';
import { checkReads } from './reads.js';
import { describing, tablesText, type Trial } from './trial.js';
import { checkWrites } from './writes.js';

/** Draws rows for a model, and runs every check as two callers. */
export async function checkModel(app: ModelApp, random: Random, model: Model, count: Trial['count']) {
  const data = drawData(random, model);
  // Most is hidden from a plain user, who is therefore always one of the two.
  const user = callers.filter(({ name }) => name === 'user');
  for (const caller of [...user, random.pick(callers.filter((each) => !user.includes(each)))]) {
    const otherData = changeHidden(random, model, data, caller);
    const trial: Trial = { random, app, model, caller, client: await app.as(caller), data, otherData, count };
    await describing(
      () => `${tablesText('Data', data)}\n\nCaller: ${caller.name}`,
      () => checkAs(trial, user.includes(caller) ? 100 : 40),
    );
  }
}

async function checkAs(trial: Trial, percentOfEntitiesWritten: number) {
  const { random, model, caller } = trial;
  await checkCatalog(trial);
  await checkHiddenNames(trial);
  await checkReads(trial);
  for (const entity of readableEntities(model, caller)) {
    const mayWrite = (['ADD', 'SET', 'REMOVE'] as const).some((operator) => may(entity, operator, caller));
    if (!mayWrite || !random.chance(percentOfEntitiesWritten)) continue;
    const batches = entity.dependsOnOrder && caller.name === 'user' ? 4 : 1;
    for (let done = 0; done < batches; done++) await checkWrites(trial, entity);
    await checkImport(trial, entity);
  }
}

/** The model as its author would write it. */
export function modelText(model: Model) {
  const hooks = model.entities.flatMap(({ name, hook }) => (hook ? `// Hook of ${name}: ${JSON.stringify(hook)}` : []));
  return [sourceOf(classesOf(model)), ...hooks].join('\n');
}
