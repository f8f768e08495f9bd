import { button, logIn, seriousFindings, useConsole } from './support/browser.js';

const site = useConsole({ domain: [] });

it('logs in without JavaScript, in the language that was chosen, after a failed try', async () => {
  const page = await site.newPage({ javaScriptEnabled: false });
  await page.goto('index.html');
  await page.getByRole('link', { name: 'Deutsch' }).click();
  const submit = async (password: string) => {
    await page.getByLabel('Benutzername').fill('user');
    await page.getByLabel('Passwort').fill(password);
    await page.getByLabel('Angemeldet bleiben').check();
    await button(page, 'Anmelden').click();
  };
  await submit('wrong');
  expect(await page.getByRole('alert').textContent()).toBe('Benutzername oder Passwort ist falsch.');
  await submit('user');
  await page.waitForURL('**/index.html');
  const names = (await page.context().cookies()).map((cookie) => cookie.name);
  expect(names.sort()).toEqual(['keelson_session', 'lang', 'remember-me']);
});

it('keeps a link’s fragment through a change of language', async () => {
  const page = await site.newPage();
  await page.goto('index.html#/account');
  await page.getByRole('link', { name: 'Русский' }).click();
  await page.waitForURL(/lang=ru/);
  await logIn(page, 'user');
  expect(new URL(page.url()).hash).toBe('#/account');
});

it.each([
  ['light', 'en', 'error'],
  ['light', 'de', 'expired'],
  ['dark', 'ru', 'error=provider'],
  ['dark', 'en', 'expired'],
] as const)('fits a phone and passes axe when %s, in %s, with ?%s', async (colorScheme, language, notice) => {
  const page = await site.newPage({ colorScheme, viewport: { width: 320, height: 640 } });
  await page.goto(`login.html?lang=${language}&${notice}`);
  expect(await page.locator('html').getAttribute('lang')).toBe(language);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(320);
  expect(await seriousFindings(page)).toEqual([]);
});
