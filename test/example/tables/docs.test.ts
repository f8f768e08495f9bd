import { readFileSync } from 'node:fs';
import { startApp, type TestApp } from '../../support/harness.js';

const page = readFileSync(new URL('../../../docs/spreadsheets.md', import.meta.url), 'utf8');
const examples = [...page.matchAll(/```http\nPOST (\S+)\n\n([^`]*)```\n\n```(\w+)\n([^`]*)```/g)];

let app: TestApp;
beforeAll(async () => (app = await startApp()));
afterAll(() => app.close());

test('every request on the page has an answer beside it', () => {
  expect(examples).toHaveLength(page.split('```http').length - 1);
});

test.each(examples.map((example) => example.slice(1)))('%s', async (path, body, language, expected) => {
  const power = await app.as('power');
  const answer = await power.request('POST', path, path.includes('export') ? { json: JSON.parse(body) } : { body });
  if (language === 'json') expect(answer.body).toMatchObject(JSON.parse(expected));
  else expect(answer.text.replace('\uFEFF', '').replaceAll('\r\n', '\n')).toBe(expected);
});
