import { readFile } from 'node:fs/promises';
import type { Page } from 'playwright-core';
import { button, column, expectTexts, queryLink, useConsole } from './support/browser.js';
import { fleet } from './support/fleet.js';

const site = useConsole(fleet);

async function download(page: Page, format: string) {
  await button(page, 'Download').click();
  const [file] = await Promise.all([page.waitForEvent('download'), page.getByRole('button', { name: format }).click()]);
  return { name: file.suggestedFilename(), buffer: await readFile(await file.path()) };
}

async function upload(page: Page, content: string | Buffer) {
  await page
    .locator('[type=file]')
    .setInputFiles({ name: 'ships', mimeType: 'text/csv', buffer: Buffer.from(content) });
}

test('downloads every page of what is on screen, in its order', async () => {
  const page = await site.open(
    'user',
    queryLink('select crew from Ship where crew <= :most order by crew desc', { 'p.most': '30' }),
  );
  const { name, buffer } = await download(page, 'CSV');
  expect(name).toBe('Ship.csv');
  expect(buffer.toString().trim().split(/\r?\n/)).toEqual([
    'crew',
    ...Array.from({ length: 30 }, (_, n) => `${30 - n}`),
  ]);

  await page.goto('index.html#/data/Ship?search=riga&sort=-name');
  await expectTexts(column(page, 2), ['Ship 52', 'Ship 51']);
  const lines = (await download(page, 'JSON lines')).buffer.toString().trim().split('\n');
  expect(lines.map((line) => JSON.parse(line).name)).toEqual(['Ship 52', 'Ship 51']);
});

test.each(['Excel', 'CSV'])('a table downloaded as %s imports again with nothing to change', async (format) => {
  const page = await site.open('power', '#/data/Ship');
  const { buffer } = await download(page, format);
  await button(page, 'Import').click();
  await upload(page, buffer);
  await expectTexts(page.locator('.figures dd'), ['0', '0', '60']);
  expect(await button(page.getByRole('dialog'), 'Import').isDisabled()).toBe(true);
});

test('lists errors by row, settles an ambiguity, previews, and only then imports', async () => {
  const page = await site.open('power', '#/data/Ship');
  await button(page, 'Import').click();
  await page.getByLabel('Find existing rows by').selectOption('Name');
  await upload(page, 'name,kind,crew\nAnna,tug,many\nBerta,tug,2\nClara,raft,3\n');
  await expectTexts(page.locator('dialog tbody td:not(:last-child)'), ['2', 'crew', '4', 'kind']);

  await upload(page, 'name,kind,launchedOn\nAnna,tug,03/04/2020\nShip 01,tug,05/06/2020\n');
  await button(page, 'Day first (31/12)').click();
  await expectTexts(page.locator('.figures dd'), ['1', '1', '0']);
  const imported = `select name, launched_on::text from ships where launched_on > '2020-01-01' order by name`;
  expect(await site.app.sql(imported)).toEqual([]);

  await button(page, 'Import 2 rows').click();
  await page.getByText('Imported: 1 added, 1 updated').waitFor();
  await page.getByText('1–25 of 61').waitFor();
  expect(await site.app.sql(imported)).toEqual([
    { name: 'Anna', launched_on: '2020-04-03' },
    { name: 'Ship 01', launched_on: '2020-06-05' },
  ]);
});

test('shows progress while a file is at work', async () => {
  const page = await site.open('power', '#/data/Cargo');
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  await page.route(/\/import\?/, (route) => held.then(() => route.continue()));
  await button(page, 'Import').click();
  await upload(page, 'name\ncoal\n');
  await page.getByRole('progressbar').waitFor();
  release();
  await button(page, 'Import 1 row').waitFor();
  expect(await page.getByRole('progressbar').count()).toBe(0);
});
