import { drawImportRow } from '../draw/writes.js';
import { predictImport } from '../evaluator/imports.js';
import { itemsOf } from '../evaluator/operands.js';
import { membersOf, type Data, type Entity, type Operand } from '../model.js';
import { stateOf, storedState } from './state.js';
import { describing, tablesText, toldBy, type Trial } from './trial.js';
import { isSameFate } from './writes.js';

/** A file of one row does what the evaluator says, and its answer tells nothing of hidden data. */
export async function checkImport(trial: Trial, entity: Entity) {
  const { random, app, model, caller, client } = trial;
  const cells = drawImportRow(random, model, trial.data, caller, entity);
  // A row of empty cells is no row.
  if (Object.values(cells).every((value) => itemsOf(value).length === 0)) return;
  const body = csvOf(entity, cells);

  async function send(data: Data) {
    const prediction = predictImport(model, data, caller, entity, cells);
    await app.store(model, data);
    const answer = await client.request('POST', `/api/${entity.name}/import`, { body });
    if (prediction.refusal) expect(toldBy(answer)).toMatch(/^(400|403|409) /);
    else expect(answer.body).toEqual(prediction.saved);
    expect(await storedState(trial)).toEqual(stateOf(model, prediction.data, prediction.events));
    return { prediction, told: toldBy(answer) };
  }

  await describing(
    () => `POST /api/${entity.name}/import:\n${body}`,
    async () => {
      const first = await send(trial.data);
      trial.count(`imports: ${first.prediction.refusal ? 'refused' : 'saved'}`);
      if (trial.otherData === trial.data) return;
      await describing(
        () => tablesText('Other hidden data', trial.otherData),
        async () => {
          const second = await send(trial.otherData);
          if (isSameFate(first.prediction, second.prediction)) expect(second.told).toBe(first.told);
        },
      );
    },
  );
}

function csvOf(entity: Entity, cells: Operand) {
  const columns = membersOf(entity).flatMap((member) => {
    const { name } = member;
    if (!(name in cells)) return [];
    if (member.is === 'field') return { header: name, cell: cells[name] ?? '' };
    const cellFor = (part: string) =>
      itemsOf(cells[name])
        .map((item) => item[part])
        .join(';');
    return member.target.key.map((part) => ({ header: `${name}.${part.name}`, cell: cellFor(part.name) }));
  });
  return `${columns.map(({ header }) => header).join()}\n${columns.map(({ cell }) => cell).join()}\n`;
}
