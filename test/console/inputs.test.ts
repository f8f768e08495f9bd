import fc from 'fast-check';
import { inputOf, valueOf } from '../../web/src/data/inputs.js';

const separators = {
  en: { decimal: '.', group: ',' },
  de: { decimal: ',', group: '.' },
  ru: { decimal: ',', group: '\u00a0' },
};

test.each([
  ['en', 'numeric', '1,234,567.80', '1234567.80'],
  ['en', 'numeric', '12,5', '12,5'],
  ['en', 'numeric', '0,125', '0,125'],
  ['en', 'numeric', '1.234,5', '1.234,5'],
  ['de', 'numeric', '-1.234,5', '-1234.5'],
  ['de', 'numeric', '12.5', '12.5'],
  ['de', 'numeric', '1,234.5', '1.234.5'],
  ['ru', 'numeric', '1 234,5', '1234.5'],
  ['ru', 'bigint', '9007199254740993', '9007199254740993'],
  ['en', 'integer', ' 42 ', 42],
  ['en', 'integer', '0x10', '0x10'],
  ['de', 'float', '1,5e3', 1500],
  ['en', 'integer', '', null],
  ['en', 'text', ' 007 ', ' 007 '],
])('%s: a %s typed as %j is sent as %j', (language, type, input, value) => {
  expect(valueOf({ type, nullable: true }, input, separators[language])).toBe(value);
});

test('a stored value comes out of its control as it went in', () => {
  const values = fc.oneof(
    fc.record({ type: fc.constant('numeric'), value: fc.stringMatching(/^-?[1-9]\d{0,24}(\.\d{1,6})?$/) }),
    fc.record({ type: fc.constant('integer'), value: fc.integer() }),
    fc.record({ type: fc.constant('text'), value: fc.string({ minLength: 1 }) }),
    fc.record({ type: fc.constant('boolean'), value: fc.boolean() }),
    fc.record({ type: fc.constant('json'), value: fc.array(fc.string()) }),
  );
  const property = fc.property(
    values,
    fc.constantFrom(...Object.values(separators)),
    ({ value, ...field }, language) => {
      expect(valueOf(field, inputOf(field, value, language), language)).toEqual(value);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});
