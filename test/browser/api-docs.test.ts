import { button, useConsole } from './support/browser.js';

const site = useConsole({ domain: [] });

test("the API reference runs a request with the browser's login, under the content security policy", async () => {
  const page = await site.open('admin');
  await page.goto('api/docs');
  await page.locator('[data-path="/api/User/get"]').click();
  await button(page, 'Try it out').click();
  await button(page, 'Execute').click();
  const answer = page.locator('.live-responses-table .microlight').first();
  expect(JSON.parse(await answer.innerText())).toMatchObject({ totalNumEntries: 3 });
});
