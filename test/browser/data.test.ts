import type { Page } from 'playwright-core';
import { eventually } from '../support/eventually.js';
import { button, column, expectTexts, logIn, notesOf, useConsole } from './support/browser.js';
import { fleet } from './support/fleet.js';

const site = useConsole(fleet);
const field = (page: Page, label: string) => page.getByRole('dialog').getByLabel(label, { exact: true });
const ship = async (id: number) =>
  (
    await (await site.app.as('admin')).query('select *, homePort.name, cargoes.name from Ship where id = :id', { id })
  )[0];

async function save(page: Page, toast = 'Changes saved') {
  await button(page, 'Save').click();
  await page.getByText(toast).waitFor();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

test('searches, sorts and pages, and a reload keeps the view', async () => {
  const page = await site.open('user', '#/data/Ship');
  await button(page, 'Next page').click();
  await page.getByText('26–50 of').waitFor();
  await page.getByRole('searchbox').fill('rIGa');
  await expectTexts(column(page, 2), ['Ship 51', 'Ship 52']);
  await button(page, 'Crew').click();
  await page.locator('[aria-sort=ascending]').waitFor();
  await button(page, 'Crew').click();
  await expectTexts(column(page, 2), ['Ship 52', 'Ship 51']);
  await page.reload();
  await expectTexts(column(page, 2), ['Ship 52', 'Ship 51']);
  await page.getByRole('searchbox').fill("100%' or");
  await page.getByText("Nothing matches “100%' or”").waitFor();
});

test('offers a caller only what they may use', async () => {
  const page = await site.open('user', '#/data/Ship');
  await expectTexts(page.locator('nav a[href^="#/data"]'), ['Cargo', 'Port', 'Ship']);
  await page.getByRole('link', { name: 'Ship 01' }).click();
  await page.getByRole('dialog').getByText('grain, salt').waitFor();
  expect(await page.getByText('Price').count()).toBe(0);
  expect(
    await page.getByRole('button', { name: /^(Add|Import|Save|Remove|History)$/, includeHidden: true }).count(),
  ).toBe(0);
  await page.goto('index.html#/data/Order');
  await page.getByRole('heading', { name: 'Page not found' }).waitFor();
});

test.each(['999', 'abc'])('says that there is no row %s', async (key) => {
  const page = await site.open('user', `#/data/Ship/${key}`);
  await expectTexts(page.locator('dialog .dialog-body'), ['This row does not exist, or has been removed.']);
});

test('adds a row through a control for each type', async () => {
  const page = await site.open('power', '#/data/Ship');
  await button(page, 'Add').click();
  await field(page, 'Name').fill('Ёлка & Söhne');
  await field(page, 'Kind').selectOption('tug');
  await field(page, 'Crew').fill('7');
  await field(page, 'Price').fill('98,765,432,109,876,543.21');
  await field(page, 'Launched on').fill('1999-12-31');
  await field(page, 'Seen at').fill('2024-07-01T12:30');
  await field(page, 'Papers').fill('{"class": ["A"]}');
  await field(page, 'Remark').fill('two\nlines');
  await field(page, 'Home port').fill('kie');
  await expectTexts(page.locator('[role=listbox][aria-busy=false] > :first-child > :first-child'), ['Kiel']);
  await field(page, 'Home port').press('Enter');
  for (const cargo of ['timber', 'salt']) {
    await field(page, 'Cargoes').click();
    await page.getByRole('option', { name: cargo }).click();
  }
  await save(page, 'Row added');

  const [{ id }] = await site.app.sql(`select id from ships where name like 'Ёлка%'`);
  expect(await ship(id)).toEqual({
    id,
    name: 'Ёлка & Söhne',
    kind: 'tug',
    crew: 7,
    price: '98765432109876543.21',
    launchedOn: '1999-12-31',
    seenAt: '2024-07-01T10:30:00.000Z',
    afloat: true,
    papers: { class: ['A'] },
    remark: 'two\nlines',
    version: 1,
    homePort: { name: 'Kiel' },
    cargoes: [{ name: 'salt' }, { name: 'timber' }],
  });
});

test('changes only what was edited, and shows an administrator the history', async () => {
  const before = await ship(2);
  const page = await site.open('admin', '#/data/Ship/2');
  await field(page, 'Afloat').uncheck();
  await field(page, 'Crew').fill('');
  await button(page, 'Take out Bergen').click();
  await save(page);
  expect(await ship(2)).toEqual({ ...before, afloat: false, crew: null, homePort: null, version: 2 });

  await page.getByRole('link', { name: 'Ship 02' }).click();
  await button(page, 'History').click();
  await page.getByText('Changed by admin').waitFor();
  await expectTexts(page.locator('.timeline dt'), ['Crew', 'Afloat', 'Home port']);
  await expectTexts(page.locator('.timeline dd'), ['2', 'Yes No', 'Bergen']);
});

test('editing keeps long numbers and infinity, and the history sums a large value up', async () => {
  await site.app.sql(`update ships set papers = '{"id": 12345678901234567890123}', launched_on = 'infinity',
    seen_at = 'infinity', remark = repeat('x', 70000) where id = 40`);
  const page = await site.open('admin', '#/data/Ship/40');
  const papers = await field(page, 'Papers').inputValue();
  await field(page, 'Papers').fill(papers.replace('{', '{"n": 9007199254740993,'));
  await field(page, 'Launched on').fill('-infinity');
  await field(page, 'Seen at').fill('0044-03-15 10:00:00 BC');
  await field(page, 'Remark').fill('short');
  await save(page);
  expect(await site.app.sql('select papers::text from ships where id = 40')).toEqual([
    { papers: '{"n": 9007199254740993, "id": 12345678901234567890123}' },
  ]);

  await page.goto('index.html#/data/Ship/40');
  await button(page, 'History').click();
  await expectTexts(page.locator('.timeline dd'), [
    'infinity -infinity',
    'infinity 0044-03-15 10:00:00 BC',
    '{"id":12345678901234567890123} {"n":9007199254740993,"id":12345678901234567890123}',
    expect.stringMatching(/^Large value: 70 kB, checksum [\da-f]{8} short$/),
  ]);
});

test('puts each error beside its field', async () => {
  const page = await site.open('power', '#/data/Ship/3');
  const expectInvalid = async (...names: string[]) => {
    await button(page, 'Save').click();
    await expectTexts(page.locator('.field:has(.field-error):has([aria-invalid=true]) > label'), names);
  };
  await field(page, 'Papers').fill('{nope');
  await field(page, 'Launched on').press('Backspace');
  await expectInvalid('Launched on', 'Papers');

  await field(page, 'Papers').fill('');
  await field(page, 'Launched on').fill('2000-01-01');
  await field(page, 'Crew').fill('several');
  await field(page, 'Price').fill('1.234');
  await expectInvalid('Crew', 'Price');
  await eventually(async () => expect(await page.locator(':focus').getAttribute('name')).toBe('crew'));

  await field(page, 'Crew').fill('1');
  await field(page, 'Price').fill('1');
  await field(page, 'Name').fill('Ship 04');
  await expectInvalid('Name');
  expect((await ship(3)).version).toBe(1);
});

test('a version conflict loses none of the typing, and none of the other change', async () => {
  const page = await site.open('power', '#/data/Ship/5');
  await field(page, 'Remark').fill('mine');
  await field(page, 'Name').fill('My name');
  await site.app.sql(`update ships set name = 'Their name', crew = 99, version = 2 where id = 5`);
  await button(page, 'Save').click();
  await page.getByText('Someone else changed this row').waitFor();
  await expectTexts(await notesOf(field(page, 'Name')), ['They saved: Their name Use that']);
  expect(await field(page, 'Crew').inputValue()).toBe('99');
  await save(page);
  expect(await ship(5)).toMatchObject({ name: 'My name', remark: 'mine', crew: 99, version: 3 });
});

test('an expired login comes back to the form, with its typing', async () => {
  const page = await site.open('power', '#/data/Ship/6');
  await field(page, 'Remark').fill('typed before the break');
  await page.context().clearCookies();
  await button(page, 'Save').click();
  await logIn(page, 'power');
  await save(page);
  expect((await ship(6)).remark).toBe('typed before the break');
});

test('typing outlives the Back button, until it is discarded', async () => {
  const page = await site.open('power', '#/data/Ship');
  const row = page.getByRole('link', { name: 'Ship 08' });
  await row.click();
  await field(page, 'Remark').fill('nearly lost');
  await page.goBack();
  await row.click();
  await page.getByText('back in the form').waitFor();
  expect(await field(page, 'Remark').inputValue()).toBe('nearly lost');
  await button(page, 'Cancel').click();
  await button(page, 'Discard').click();
  await row.click();
  expect(await field(page, 'Remark').inputValue()).toBe('');
});

test('asks before discarding or removing, and says why a row cannot go', async () => {
  const page = await site.open('power', '#/data/Ship/7');
  await field(page, 'Remark').fill('unsaved');
  await page.keyboard.press('Escape');
  await button(page.getByRole('dialog', { name: 'Discard your changes?' }), 'Cancel').click();
  expect(await field(page, 'Remark').inputValue()).toBe('unsaved');
  await button(page, 'Remove').click();
  await button(page.getByRole('dialog', { name: 'Remove “Ship 07”?' }), 'Remove').click();
  await page.getByText('Row removed').waitFor();
  expect(await ship(7)).toBeUndefined();

  await page.goto('index.html#/data/Port/1');
  await button(page, 'Remove').click();
  const confirmation = page.getByRole('dialog', { name: 'Remove “Bergen”?' });
  await button(confirmation, 'Remove').click();
  await expectTexts(confirmation.getByRole('alert'), [expect.stringMatching(/^Other rows still refer/)]);
  expect(await site.app.sql('select 1 from ports where id = 1')).toHaveLength(1);
});

test('handles a composite key, names that are keywords, and an empty table', async () => {
  const page = await site.open('admin', '#/data/Order');
  await page.getByText('Nothing here yet').waitFor();
  await button(page, 'Add').click();
  await field(page, 'From').fill('a/b?c#d');
  await field(page, 'Limit').fill('3');
  await save(page, 'Row added');
  await column(page, 2).click();
  await field(page, 'Group').fill('["x", "y"]');
  await save(page);
  expect(await site.app.sql('select * from orders')).toEqual([
    { from: 'a/b?c#d', limit: 3, group: ['x', 'y'], receipt: 'R3', port_id: 1 },
  ]);
  await column(page, 2).click();
  await button(page, 'History').click();
  await expectTexts(page.locator('.timeline strong'), ['Changed by admin', 'Added by admin']);
});
