import { readableName } from '../../src/catalog/labels.js';
import type { ScalarType } from '../../src/catalog/model.js';
import { readValue } from '../../src/catalog/values.js';

test.each<[ScalarType, unknown, unknown]>([
  ['text', '0171', '0171'],
  ['text', 171, '171'],
  ['integer', '7', 7],
  ['integer', null, null],
  ['bigint', '+0009007199254740993', '9007199254740993'],
  ['bigint', '-9223372036854775808', '-9223372036854775808'],
  ['numeric', '12345678901234567.89', '12345678901234567.89'],
  ['numeric', 0.1, '0.1'],
  ['float', '1e3', 1000],
  ['boolean', 'false', false],
  ['date', '0001-01-01', '0001-01-01'],
  ['time', '07:05', '07:05:00'],
  ['timestamptz', '2020-01-01', '2020-01-01T00:00:00Z'],
  ['timestamptz', '2020-01-01 00:30:00.123456+01', '2019-12-31T23:30:00.123456Z'],
  ['timestamp', '2020-01-01T23:00-05:30', '2020-01-02T04:30:00Z'],
  ['uuid', '0F8FAD5B-D9CB-469F-A165-70867728950E', '0f8fad5b-d9cb-469f-a165-70867728950e'],
  ['numeric', 'NaN', 'NaN'],
  ['float', '-infinity', '-Infinity'],
  ['timestamptz', 'Infinity', 'infinity'],
  ['date', '0001-02-29 BC', '0001-02-29 BC'],
  ['json', 'a', '"a"'],
  ['binary', 'AAE', '\\x0001'],
])('%s reads %j as %j', (type, input, value) => {
  expect(readValue({ type }, input)).toEqual({ ok: true, value });
});

test.each<[ScalarType, unknown, string]>([
  ['text', 'a\0', 'unstorable'],
  ['text', '\udc00', 'unstorable'],
  ['text', ['a'], 'text'],
  ['integer', 'x', 'integer'],
  ['integer', '', 'integer'],
  ['integer', '0x10', 'integer'],
  ['integer', '9007199254740993', 'outOfRange'],
  ['bigint', 2 ** 53, 'inexact'],
  ['numeric', 0.1 + 0.2, 'inexact'],
  ['numeric', 'none', 'number'],
  ['numeric', '1,5', 'number'],
  ['float', '1e999', 'outOfRange'],
  ['date', '1900-02-29', 'date'],
  ['date', '0000-01-01', 'date'],
  ['date', '2020-01-01T00:00:00Z', 'date'],
  ['timestamptz', '2020-04-31T00:00Z', 'instant'],
  ['timestamptz', '9999-12-31T23:00-05:00', 'instant'],
  ['timestamptz', 'epoch', 'instant'],
  ['timestamptz', '294277-01-01T00:00:00Z', 'instant'],
  ['date', '0002-02-29 BC', 'date'],
  ['date', '0000-01-01 BC', 'date'],
  ['date', '4714-11-23 BC', 'date'],
  ['date', '10100-02-29', 'date'],
  ['json', { '\0': 1 }, 'unstorable'],
  ['json', JSON.parse('['.repeat(101) + ']'.repeat(101)), 'tooDeep'],
  ['binary', 'A A', 'binary'],
])('%s refuses %j', (type, input, reason) => {
  expect(readValue({ type }, input)).toMatchObject({ ok: false, reason: { key: `values.${reason}` } });
});

test('a list says which item is wrong', () => {
  expect(readValue({ type: 'integer', array: true }, [1, 'x'])).toMatchObject({
    reason: { variables: { position: 2 } },
  });
});

test.each([
  ['foundedOn', 'Founded on'],
  ['OrderLine', 'Order line'],
  ['homeURL', 'Home URL'],
  ['ship_via', 'Ship via'],
])('%s with no label reads as %s', (name, label) => {
  expect(readableName(name)).toBe(label);
});
