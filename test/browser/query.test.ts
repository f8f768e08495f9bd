import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { eventually } from '../support/eventually.js';
import { button, column, editor, expectTexts, queryLink, runQuery, useConsole } from './support/browser.js';
import { fleet, markup } from './support/fleet.js';

const site = useConsole(fleet);
const clipboard = 'navigator.clipboard.readText()';

test('completes entities and paths, and highlights what is typed', async () => {
  const page = await site.open('user');
  const options = page.getByRole('listbox').locator('.cm-completionLabel');
  await editor(page).pressSequentially('select name from Shi');
  await expectTexts(options, ['Ship']);
  await page.getByRole('option', { name: 'Ship' }).click();
  await editor(page).pressSequentially(' where homePort.');
  await expectTexts(options, ['id', 'name', 'ships']);
  await expectTexts(editor(page), ['select name from Ship where homePort.']);
  await expectTexts(editor(page).locator('.syntax-keyword'), ['select', 'from', 'where']);
});

test('typing, composing or deleting over highlighted text stays within the security policy', async () => {
  const page = await site.open('user', queryLink('select name from Port'));
  const ime = await page.context().newCDPSession(page);
  const edits: [() => Promise<unknown>, string][] = [
    [() => page.keyboard.type('x'), 'x'],
    [() => page.keyboard.press('Backspace').then(() => page.keyboard.type('y')), 'y'],
    [
      () =>
        ime
          .send('Input.imeSetComposition', { text: '´', selectionStart: 1, selectionEnd: 1 })
          .then(() => page.keyboard.insertText('é')),
      'é',
    ],
  ];
  for (const [edit, text] of edits) {
    await editor(page).fill('select name from Port');
    await expectTexts(editor(page).locator('.syntax-entity'), ['Port']);
    await editor(page).press('ControlOrMeta+a');
    await edit();
    await expectTexts(editor(page), [text]);
  }
});

test('underlines an error where it is, and applies its suggestion', async () => {
  const page = await site.open('user');
  await runQuery(page, "select '😀' as face,\n  '🚢' as icon, nmae from Port limit 1");
  await expectTexts(page.locator('.cm-lintRange-error'), ['nmae']);
  await button(page, 'Use “name”').click();
  await expectTexts(column(page, 3), ['Bergen']);
  await expectTexts(page.locator('.cm-lintRange-error'), []);
});

test('asks for parameters, and its link reopens the query for someone who is not logged in yet', async () => {
  const page = await site.open('user');
  await editor(page).fill('select name from Ship where id in :ids and (:kind is null or kind = :kind) limit :most');
  await page.getByLabel(':ids').fill('1, 2, 4, 7');
  await page.getByLabel(':most').fill('3');
  await page.getByLabel(':most').press('Control+Enter');
  await expectTexts(column(page, 1), ['Ship 01', 'Ship 02', 'Ship 04']);
  await page.getByLabel(':kind').fill('tanker');
  await button(page, 'Copy link').click();
  await page.getByText('Copied').waitFor();

  const other = await site.open('power', new URL(await page.evaluate<string>(clipboard)).hash);
  await expectTexts(column(other, 1), ['Ship 01', 'Ship 04', 'Ship 07']);
  expect(await other.getByLabel(':ids').inputValue()).toBe('1, 2, 4, 7');
});

test('pages forward and back, with the total and the time', async () => {
  const page = await site.open('user', queryLink('select crew from Ship order by crew desc'));
  await page.getByText(/^60 rows · [\d.]+ (ms|sec)/).waitFor();
  for (const range of ['26–50 of 60', '51–60 of 60']) {
    await button(page, 'Next page').click();
    await page.getByText(range).waitFor();
  }
  expect(await button(page, 'Next page').isDisabled()).toBe(true);
  await button(page, 'Previous page').click();
  await expectTexts(column(page, 1).first(), ['35']);
});

test('shows nested rows, exact numbers, and markup as text', async () => {
  const page = await site.open('power', queryLink('select name, ships.price, ships.cargoes.name from Port'));
  await expectTexts(column(page, 1), ['Bergen', 'Kiel', 'Riga', markup]);
  await button(page, '30 rows').click();
  await page.getByText('12,345,678,901,234,567.89').waitFor();
  await button(page.locator('.nested'), '2 rows').click();
  await expectTexts(page.locator('.nested .nested tbody td'), ['grain', 'salt']);

  await button(page, 'JSON').click();
  expect(JSON.parse(await page.locator('pre').innerText())[3]).toEqual({ name: markup, ships: [] });
  expect(await page.locator('main img').count()).toBe(0);
});

test('charts grouped numbers, and nothing else', async () => {
  const page = await site.open('user');
  await runQuery(page, 'select homePort.name, count(*) as ships from Ship group by homePort.name order by ships desc');
  await button(page, 'Chart').click();
  await expectTexts(column(page, 1), ['Bergen', 'Kiel', '—', 'Riga']);
  const widths = await page.locator('.bar').evaluateAll((bars) => bars.map((bar) => bar.getBoundingClientRect().width));
  expect(widths.map((width) => Math.round((30 * width) / widths[0]))).toEqual([30, 20, 8, 2]);

  await runQuery(page, 'select name, crew from Ship limit 1');
  await expectTexts(column(page, 1), ['Ship 01']);
  expect(await button(page, 'Chart').count()).toBe(0);
});

test('keeps a history, follows Back, and keeps unfinished text across pages', async () => {
  const page = await site.open('user');
  await runQuery(page, 'select name from Port limit 1');
  await expectTexts(column(page, 1), ['Bergen']);
  await runQuery(page, 'select name from Cargo where id = 0');
  await page.getByText('No rows', { exact: true }).waitFor();
  await page.goBack();
  await expectTexts(editor(page), ['select name from Port limit 1']);

  await editor(page).fill('select unfinished');
  await page.getByRole('link', { name: 'Port', exact: true }).click();
  await page.getByRole('heading', { name: 'Port' }).waitFor();
  await page.getByRole('link', { name: 'Query', exact: true }).click();
  await expectTexts(editor(page), ['select unfinished']);

  await page.reload();
  await button(page, 'History').click();
  await page.getByRole('dialog').getByRole('link', { name: 'from Cargo' }).click();
  await expectTexts(editor(page), ['select name from Cargo where id = 0']);
});

test('copies a curl command that gives the same rows', async () => {
  const page = await site.open(
    'user',
    queryLink(`select name, '$HOME''s' as text from Port where id = :id`, { 'p.id': '2' }),
  );
  await button(page, 'Copy as curl').click();
  await page.getByText('Copied').waitFor();
  const token = (await site.app.as('user')).headers.authorization.replace('Bearer ', '');
  const env = { PATH: process.env.PATH, TOKEN: token };
  const { stdout } = await promisify(execFile)('sh', ['-c', await page.evaluate<string>(clipboard)], { env });
  expect(JSON.parse(stdout)).toEqual([{ name: 'Kiel', text: "$HOME's" }]);
});

test('says when the server is out of reach, and tries again', async () => {
  const page = await site.open('user');
  await page.waitForLoadState('networkidle');
  await page.context().setOffline(true);
  await runQuery(page, 'select name from Port limit 1');
  await eventually(async () => expect(await page.getByRole('alert').innerText()).toContain('connection to the server'));
  await page.context().setOffline(false);
  await button(page, 'Try again').click();
  await expectTexts(column(page, 1), ['Bergen']);
});
