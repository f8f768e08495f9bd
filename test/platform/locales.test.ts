import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadSettings } from '../../src/platform/config/load-settings.js';
import { message, problemStatuses } from '../../src/platform/errors/problem.js';
import { availableLanguages, readTexts } from '../../src/platform/i18n/locale-files.js';
import { Translator } from '../../src/platform/i18n/translator.js';
import { packageRoot } from '../../src/platform/package-root.js';

const pluralForm = /_(zero|one|two|few|many|other)$/;

function flatten(tree, prefix = ''): [string, string][] {
  return Object.entries(tree).flatMap(([key, value]) =>
    typeof value === 'string' ? [[prefix + key, value]] : flatten(value, `${prefix}${key}.`),
  );
}

/** `count` may be left out, as in "one row". */
function variablesOf(text: string) {
  const names = [...text.matchAll(/{{\s*(\w+)/g)].map(([, name]) => name);
  return [...new Set(names)].filter((name) => name !== 'count').sort();
}

const english = new Map(flatten(readTexts('en')));

test.each(availableLanguages())('%s has every text, plural form and variable of English, and no other', (language) => {
  const forms = new Intl.PluralRules(language).resolvedOptions().pluralCategories;
  const expected = [...english].flatMap(([key, text]) => {
    if (!pluralForm.test(key) || key.endsWith('_zero')) return [[key, variablesOf(text)]];
    return forms.map((form) => [key.replace(pluralForm, `_${form}`), variablesOf(text)]);
  });
  const actual = flatten(readTexts(language)).map(([key, text]) => [key, variablesOf(text)]);
  expect(Object.fromEntries(actual)).toEqual(Object.fromEntries(expected));
});

test('every key that the source names has a text', () => {
  const source = join(packageRoot, 'src');
  const named = readdirSync(source, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => [...readFileSync(join(source, file), 'utf8').matchAll(/\bmessage\(\s*'(\w+(?:\.\w+)+)'/g)])
    .map(([, key]) => key);
  const titles = Object.keys(problemStatuses).map((code) => `problem.${code}`);
  expect(named).toContain('http.noRoute');
  expect([...named, ...titles].filter((key) => !english.has(key) && !english.has(`${key}_other`))).toEqual([]);
});

describe('translating', () => {
  const translator = new Translator(loadSettings({ env: {}, root: import.meta.dirname }));

  test.each([
    ['ru', 21, 'A. Есть ещё 21 ошибка.'],
    ['ru', 3, 'A. Есть ещё 3 ошибки.'],
    ['de', 1200, 'A. Es gibt 1.200 weitere Fehler.'],
    ['en', 1, 'A. There is 1 more error.'],
  ])('%s counts %d', (language, count, text) => {
    expect(translator.translate(language, message('check.andMore', { first: 'A.', count }))).toBe(text);
  });

  test.each(['<b>$&</b>', '$t(http.internal)', '{{reason}}', '{{path}} {{path}}', '{{'])('%s stays text', (path) => {
    const text = translator.translate('en', message('check.at', { path, reason: message('check.required') }));
    expect(text).toBe(`${path}: A value is required.`);
  });
});
