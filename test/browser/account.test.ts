import { button, column, expectTexts, logIn, notesOf, useConsole } from './support/browser.js';
import { fleet } from './support/fleet.js';

// Under a path prefix, where any absolute address in the console would fail.
const site = useConsole({ ...fleet, settings: { server: { basePath: '/apps/fleet' } } });

test('lists logins, ends one, and logs out', async () => {
  const program = await site.app.logIn('user');
  const page = await site.open('user', '#/account');
  await page.getByText('This browser').waitFor();
  await button(page.getByRole('listitem').filter({ hasText: 'Token for demo-client' }), 'End').click();
  await page.getByText('Login ended').waitFor();
  expect((await program.get('/api/auth/check')).status).toBe(401);
  expect(await page.getByRole('link', { name: 'Manage users' }).count()).toBe(0);

  await button(page.getByRole('main'), 'Log out').click();
  await page.waitForURL('**/apps/fleet/login.html');
  await page.goto('index.html');
  expect(page.url()).toContain('/apps/fleet/login.html');
});

test('changes the password, after saying what is wrong', async () => {
  const page = await site.open('power', '#/account');
  const [current, next, repeated] = ['Current password', 'New password', 'Repeat the new password'].map((label) =>
    page.getByLabel(label, { exact: true }),
  );
  await current.fill('wrong');
  await next.fill('a long new phrase');
  await repeated.fill('a long new phrasE');
  await repeated.press('Enter');
  await expectTexts(await notesOf(repeated), ['The two passwords differ.']);
  await repeated.fill('a long new phrase');
  await repeated.press('Enter');
  await expectTexts(await notesOf(current), [expect.stringMatching(/password/i)]);
  await current.fill('power');
  await current.press('Enter');
  await page.getByText('Password changed').waitFor();
  expect(await next.inputValue()).toBe('');
  await site.app.logIn('power', 'a long new phrase');
});

test('an administrator adds a user with a role, who can then log in', async () => {
  const page = await site.open('admin', '#/account');
  await page.getByRole('link', { name: 'Manage users and roles' }).click();
  await button(page, 'Add').click();
  await page.getByLabel(/^User ?name$/i).fill('marta');
  await page.locator('[type=password]').fill('a phrase of her own');
  await page.getByRole('combobox', { name: 'Roles' }).click();
  await page.getByRole('option', { name: 'ROLE_USER' }).click();
  await button(page, 'Save').click();
  await page.getByRole('row', { name: /marta.*ROLE_USER/ }).waitFor();

  const hers = await site.newPage();
  await hers.goto('index.html#/data/Cargo');
  await logIn(hers, 'marta', 'a phrase of her own');
  await expectTexts(column(hers, 2), ['grain', 'salt', 'timber']);
});

test('the login page works without JavaScript, and says when a login fails', async () => {
  const page = await site.newPage({ javaScriptEnabled: false });
  await page.goto('');
  for (const [password, address] of [
    ['wrong', /login\.html\?error/],
    ['user', /\/apps\/fleet\/(index\.html)?$/],
  ] as const) {
    await page.locator('[name=j_username]').fill('user');
    await page.locator('[name=j_password]').fill(password);
    await page.locator('[name=j_password]').press('Enter');
    await page.waitForURL(address);
    expect(await page.getByRole('alert').count()).toBe(password === 'wrong' ? 1 : 0);
  }
});
