import { drawReadRequests } from './read-requests.js';
import { describing, listed, tablesText, type Trial } from './trial.js';

/** Every way to read gives what the evaluator does, and the very same when hidden data is different. */
export async function checkReads(trial: Trial) {
  const { app, model } = trial;
  const requests = drawReadRequests(trial);
  const answers: unknown[] = [];
  await app.store(model, trial.data);
  for (const { route, body, send, expected } of requests) {
    await describing(
      () => listed(`POST ${route}`, [body]),
      async () => {
        const answer = await send();
        answers.push(answer);
        if (expected === undefined) expect(answer).toMatch(/^(200|400) /);
        else expect(rounded(answer)).toEqual(rounded(expected));
      },
    );
    trial.count(route.replace(/\w+\d\/get/, '…/get'));
  }

  if (trial.otherData === trial.data) return;
  await app.store(model, trial.otherData);
  for (const [at, { route, body, send }] of requests.entries()) {
    await describing(
      () => `${tablesText('Other hidden data', trial.otherData)}\n${listed(`POST ${route}`, [body])}`,
      async () => expect(await send()).toEqual(answers[at]),
    );
    trial.count('reads with other hidden data');
  }
}

/** An average has more digits than a double. */
function rounded(answer: unknown): unknown {
  return JSON.parse(JSON.stringify(answer), (_, value) =>
    typeof value === 'number' ? Number(value.toFixed(6)) + 0 : value,
  );
}
