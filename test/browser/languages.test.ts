import { button, column, editor, expectTexts, queryLink, runQuery, useConsole } from './support/browser.js';
import { fleet } from './support/fleet.js';

const site = useConsole({ ...fleet, settings: { auth: { cookies: { language: 'fleet_language' } } } });
const query = 'select price, launchedOn, seenAt, afloat from Ship where id = 2';

test("follows the browser's language, with its plurals, numbers and dates", async () => {
  const page = await site.open('power', queryLink(query), { locale: 'ru-RU' });
  await expectTexts(page.locator('tbody td'), ['2 001,00', '4 февр. 2001 г.', '1 июн. 2020 г., 12:00', 'Да']);
  await runQuery(
    page,
    'select (select id from ships limit 21) as a, (select id from ships limit 3) as b, (select id from ships limit 11) as c from Port limit 1',
  );
  await expectTexts(page.locator('tbody td'), ['21 строка', '3 строки', '11 строк']);
  expect(await page.locator('html').getAttribute('lang')).toBe('ru');
});

test('the switch changes the page and the errors in place, and is remembered up to the login page', async () => {
  const page = await site.open('power', queryLink('select nmae from Ship'));
  const english = await page.getByRole('alert').locator('p').first().innerText();
  await page.getByLabel('Language').selectOption('Deutsch');
  await page.getByRole('alert').getByText(english).waitFor({ state: 'detached' });
  await button(page, '„name“ verwenden').waitFor();
  await expectTexts(editor(page), ['select nmae from Ship']);

  await page.goto(`index.html${queryLink(query)}`);
  await page.reload();
  await expectTexts(page.locator('tbody td'), ['2.001,00', '04.02.2001', '01.06.2020, 12:00', 'Ja']);
  await button(page, 'Abmelden').click();
  await page.waitForURL('**/login.html');
  expect(await page.locator('html').getAttribute('lang')).toBe('de');
  expect(await page.context().cookies()).toMatchObject([{ name: 'fleet_language', value: 'de' }]);
});

test('a form reads numbers as the language writes them', async () => {
  const page = await site.open('power', '#/data/Ship/3?search=Ship+03', { locale: 'de-DE' });
  const price = page.getByRole('dialog').getByLabel('Price');
  expect(await price.inputValue()).toBe('3001,50');
  await price.fill('1.234,5');
  await price.press('Enter');
  await expectTexts(column(page, 6), ['1.234,50']);
  expect(await site.app.sql('select price from ships where id = 3')).toEqual([{ price: '1234.50' }]);
});
