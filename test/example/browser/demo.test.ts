import { button, column, expectTexts, useConsole } from '../../browser/support/browser.js';

const site = useConsole({ profile: 'dev' });

test.each(['user', 'admin'])('every example that %s is offered finds rows in the demo data', async (username) => {
  const page = await site.open(username);
  const examples = page.locator('.query-card');
  await examples.first().waitFor();
  expect(await examples.count()).toBe(6);
  for (const example of await examples.all()) {
    await example.click();
    await column(page, 1).nth(1).waitFor();
    await page.goBack();
  }
});

test('a user edits an organization of their own, and is told why another is refused', async () => {
  const page = await site.open('user', '#/data/Organization/1');
  await page.getByLabel('Employees').fill('4321');
  await button(page, 'Save').click();
  await page.getByRole('cell', { name: '4321' }).waitFor();

  await page.goto('index.html#/data/Organization/3');
  await page.getByLabel('Employees').fill('4321');
  await button(page, 'Save').click();
  await page.getByRole('dialog').getByRole('alert').waitFor();
  expect(await site.app.sql('select id from organizations where employees = 4321')).toEqual([{ id: 1 }]);
});

test('labels are translated', async () => {
  const page = await site.open('user', '#/data/Bank', { locale: 'ru-RU' });
  await expectTexts(page.getByRole('heading', { level: 1 }), ['Банки']);
});

test.each(['Organization', 'Account', 'User'])(
  'a download of %s imports again with nothing to change',
  async (entity) => {
    const page = await site.open('admin', `#/data/${entity}`);
    await button(page, 'Download').click();
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('button', { name: 'Excel' }).click(),
    ]);
    await button(page, 'Import').click();
    await page.locator('[type=file]').setInputFiles(await file.path());
    await page.getByText('The file holds nothing new').waitFor();
  },
);
