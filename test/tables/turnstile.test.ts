import { Turnstile } from '../../src/tables/import/turnstile.js';

test('work waits its turn, too much is refused, and a failure frees its place', async () => {
  const turnstile = new Turnstile({ maxRunning: 1, maxWaiting: 1 });
  const order: string[] = [];
  let fail: (error: Error) => void = () => undefined;
  const first = turnstile.pass(() => new Promise((_, reject) => (fail = reject)));
  const second = turnstile.pass(async () => order.push('second'));
  await expect(turnstile.pass(async () => order.push('third'))).rejects.toMatchObject({ code: 'tooManyRequests' });
  expect(order).toEqual([]);
  fail(new Error('on purpose'));
  await Promise.allSettled([first, second]);
  await turnstile.pass(async () => order.push('fourth'));
  expect(order).toEqual(['second', 'fourth']);
});
