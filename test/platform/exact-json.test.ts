import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { ExactNumber, parseExact, stringifyExact } from '../../src/platform/exact-json.js';

const number = fc.stringMatching(/^-?(0|[1-9]\d{0,25})(\.\d{1,25})?([eE][+-]?\d{1,3})?$/);

test('a number keeps its value, and a string with the same digits stays a string', () => {
  fc.assert(
    fc.property(number, fc.string(), (digits, text) => {
      const string = JSON.stringify(`${text}, ${digits}`);
      const json = stringifyExact(parseExact(`[${string},"${digits}",{"a":${digits}}]`));
      const [, before, after] = /^(.*)\{"a":(.*)\}\]$/.exec(json);
      expect(before).toBe(`[${string},"${digits}",`);
      expect(new Decimal(after).equals(digits)).toBe(true);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('whatever a double holds is a plain number', () => {
  fc.assert(
    fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (double) => {
      expect(parseExact(double.toExponential())).toBe(double || 0);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('only digits are written without quotes', () => {
  expect(() => new ExactNumber('1,"admin":true')).toThrow('not a JSON number');
  expect(stringifyExact([{ text: '1' }, new ExactNumber('1')])).toBe('[{"text":"1"},1]');
  expect(JSON.stringify(new ExactNumber('1'))).toBe('"1"');
});
