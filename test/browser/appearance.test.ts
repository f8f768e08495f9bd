import type { Page } from 'playwright-core';
import { eventually } from '../support/eventually.js';
import {
  button,
  column,
  editor,
  expectTexts,
  logIn,
  queryLink,
  seriousFindings,
  useConsole,
} from './support/browser.js';
import { fleet } from './support/fleet.js';

const site = useConsole(fleet);

/** An address, then what to press there; the last selector is what must be showing. */
const screens: Record<string, string[]> = {
  examples: ['#/query', '.query-card'],
  nested: [queryLink('select name, ships.name from Port where id > :id', { 'p.id': '1' }), '.expander', '.nested'],
  chart: [queryLink('select kind, count(*), sum(crew) from Ship group by kind', { view: 'chart' }), '.bar'],
  error: [queryLink('select nmae from Ship'), '.notice'],
  download: ['#/data/Ship', '.menu > button', '.popup'],
  empty: ['#/data/Order', '.state-title'],
  picker: ['#/data/Ship/1', '[role=combobox]', '[role=option]'],
  invalid: ['#/data/Port?add=1', 'dialog [type=submit]', '.field-error'],
  import: ['#/data/Cargo', '.page-head button', '.drop'],
  account: ['#/account', '.logins li'],
};

async function expectSound(page: Page, screen: string) {
  const overflow = await page.evaluate(() => {
    const lefts = [...document.querySelectorAll('.popup, dialog')].map((box) => box.getBoundingClientRect().left);
    return Math.max(document.documentElement.scrollWidth - innerWidth, ...lefts.map((left) => 0 - left), 0);
  });
  expect({ screen, overflow, findings: await seriousFindings(page) }).toEqual({ screen, overflow: 0, findings: [] });
}

test.each([
  { locale: 'en-US', colorScheme: 'light', viewport: { width: 1280, height: 800 } },
  { locale: 'ru-RU', colorScheme: 'dark', viewport: { width: 360, height: 740 } },
  { locale: 'de-DE', colorScheme: 'light', viewport: { width: 320, height: 640 } },
] as const)(
  'every screen is accessible and fits: $locale, $colorScheme, $viewport.width px',
  async (options) => {
    const page = await site.newPage(options);
    await page.goto('login.html');
    await expectSound(page, 'login');
    await logIn(page, 'admin');
    for (const [name, [address, ...selectors]] of Object.entries(screens)) {
      await page.goto(`index.html${address}`);
      for (const selector of selectors.slice(0, -1)) await page.locator(selector).first().click();
      await page
        .locator(selectors.at(-1) ?? '')
        .first()
        .waitFor();
      await expectSound(page, name);
    }
  },
  240_000,
);

test('the chosen theme outranks the system, and is remembered', async () => {
  const page = await site.open('user', '', { colorScheme: 'light' });
  const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
  const light = await background();
  await button(page, 'Dark').click();
  await page.reload();
  await editor(page).waitFor();
  expect(await background()).not.toBe(light);
  await button(page, 'Same as the system').click();
  expect(await background()).toBe(light);
});

test('at phone width the menu unfolds, and folds again after a choice', async () => {
  const page = await site.open('user', '', { viewport: { width: 360, height: 740 } });
  await button(page, 'Menu').click();
  await page.getByRole('link', { name: 'Port', exact: true }).click();
  await page.getByRole('heading', { name: 'Port' }).waitFor();
  await page.getByRole('navigation').waitFor({ state: 'hidden' });
});

test('a row can be edited by keyboard alone, and the focus comes back to it', async () => {
  const page = await site.open('power', '#/data/Cargo');
  const focused = page.locator(':focus');
  await column(page, 2).first().waitFor();
  await page.keyboard.press('Tab');
  await expectTexts(focused, ['Skip to the content']);
  await page.keyboard.press('Enter');
  await eventually(async () => {
    await page.keyboard.press('Tab');
    expect(await focused.allTextContents()).toEqual(['salt']);
  });
  await page.keyboard.press('Enter');
  await page.locator('[name=name]:focus').waitFor();
  await page.keyboard.press('End');
  await page.keyboard.type('petre\n');
  await expectTexts(focused, ['saltpetre']);
});

test('Tab leaves the editor', async () => {
  const page = await site.open('user');
  await editor(page).press('Tab');
  await expectTexts(page.locator('button:focus'), ['Run']);
});
