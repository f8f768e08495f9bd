import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium, type Browser, type BrowserContextOptions, type Locator, type Page } from 'playwright-core';
import { eventually } from '../../support/eventually.js';
import { startApp, type StartOptions, type TestApp } from '../../support/harness.js';

const names = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome.exe'];

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found =
    process.env.CHROMIUM ?? names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!found) throw new Error('The browser tests need Chromium: put it on PATH, or name its file in CHROMIUM.');
  return found;
}

/** Chromium logs every refusal by the API as an error, though the page handles it. */
const refusal = /^Failed to load resource: the server responded with a status of 4\d\d/;

/**
 * Runs the application and a browser around the tests of a file. Every test fails if its pages log an error, break the
 * content security policy, or ask another host for anything.
 */
export function useConsole(options: StartOptions) {
  let app: TestApp;
  let browser: Browser;
  let faults: string[] = [];

  beforeAll(async () => {
    app = await startApp(options);
    browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-quic'] });
  }, 180_000);

  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    const seen = faults;
    faults = [];
    expect(seen).toEqual([]);
  });

  afterAll(async () => {
    await browser?.close();
    await app?.close();
  });

  async function newPage(contextOptions: BrowserContextOptions = {}) {
    const context = await browser.newContext({
      baseURL: `${app.url.replace(/\/$/, '')}/`,
      locale: 'en-US',
      timezoneId: 'Europe/Berlin',
      permissions: ['clipboard-read', 'clipboard-write'],
      ...contextOptions,
    });
    context.setDefaultTimeout(30_000);
    context.on('weberror', (error) => faults.push(String(error.error().stack)));
    context.on('console', (entry) => {
      const isExpected =
        (refusal.test(entry.text()) && entry.location().url.includes('/api/')) ||
        entry.text().includes('ERR_INTERNET_DISCONNECTED');
      if (entry.type() === 'error' && !isExpected) faults.push(`${entry.text()} at ${entry.location().url}`);
    });
    context.on('request', (request) => {
      if (new URL(request.url()).origin !== new URL(app.url).origin) faults.push(`Asked for ${request.url()}`);
    });
    return context.newPage();
  }

  return {
    get app() {
      return app;
    },
    newPage,
    /** A new browser that asks for a screen, and logs in on the way. */
    async open(username: string, screen = '', contextOptions?: BrowserContextOptions) {
      const page = await newPage(contextOptions);
      await page.goto(`index.html${screen}`);
      await logIn(page, username);
      return page;
    },
  };
}

export async function logIn(page: Page, username: string, password = username) {
  await page.locator('[name=j_username]').fill(username);
  await page.locator('[name=j_password]').fill(password);
  await page.locator('[name=j_password]').press('Enter');
  await page.locator('.shell').waitFor();
}

export function button(scope: Page | Locator, name: string) {
  return scope.getByRole('button', { name, exact: true });
}

export function editor(page: Page) {
  return page.locator('.cm-content');
}

export async function runQuery(page: Page, query: string) {
  await editor(page).fill(query);
  await editor(page).press('Control+Enter');
}

export function queryLink(query: string, options: Record<string, string> = {}) {
  return `#/query?${new URLSearchParams({ q: query, ...options })}`;
}

/** Waits until the elements have these texts. */
export function expectTexts(elements: Locator, texts: unknown[]) {
  return eventually(async () =>
    expect((await elements.allTextContents()).map((text) => text.replace(/\s+/g, ' ').trim())).toEqual(texts),
  );
}

export function column(page: Page, number: number) {
  return page.locator(`.scroller > table > tbody > tr:not(.nested) > :nth-child(${number})`);
}

/** The text that a control's `aria-describedby` points to. */
export async function notesOf(control: Locator) {
  return control.page().locator(`[id="${await control.getAttribute('aria-describedby')}"]`);
}

export async function seriousFindings(page: Page) {
  if (!(await page.evaluate('Boolean(window.axe)'))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>(
    'axe.run({ resultTypes: ["violations"], preload: false })',
  );
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${id}: ${nodes[0]?.html} ${nodes[0]?.failureSummary}`);
}
