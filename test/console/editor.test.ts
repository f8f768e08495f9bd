import { suggestionsAt } from '../../web/src/query/completions.js';
import { parameterValues } from '../../web/src/query/parameters.js';
import { corrected, rangeAt } from '../../web/src/query/spans.js';

const entity = (name: string, fields: string[], relations: Record<string, string>) => ({
  name,
  fields: [
    ...fields.map((field) => ({ name: field, type: 'text', readable: true })),
    { name: 'secret', readable: false },
  ],
  relations: Object.entries(relations).map(([relation, target]) => ({ name: relation, target })),
});
const catalog = {
  entities: [entity('Ship', ['name', 'from'], { port: 'Port' }), entity('Port', ['city'], { ships: 'Ship' })],
  functions: [{ name: 'lower' }],
};

function suggestions(marked: string) {
  return suggestionsAt(catalog, marked.replace('|', ''), marked.indexOf('|')).options;
}

test.each([
  ['select * from |', ['Ship', 'Port']],
  ['select | from Ship', ['name', '`from`', 'port']],
  ['select na|me from ship', ['name', '`from`', 'port']],
  ['select port.| from Ship', ['city', 'ships']],
  ['select port.ships.port.c| from `Ship`', ['city', 'ships']],
  ['select count(|) from Port', ['city', 'ships']],
  ['select (select | from ships) from Port', ['name', '`from`', 'port']],
  ['select (select name from |) from Port', ['ships']],
  ['select (select name from ships), | from Port', ['city', 'ships']],
  ['select * from Port where exists(|)', ['ships']],
  ['select * from Port where exists(ships where lower(|', ['name', '`from`', 'port']],
  ["select * from Port where exists(ships where name = 'a') and |", ['city', 'ships']],
  ['select nowhere.| from Port', []],
  ["select * from Port where city = 'a |", []],
  ['select * from Port -- where |', []],
])('names at %s', (marked, names) => {
  const options = suggestions(marked).filter(({ type }) => type !== 'keyword' && type !== 'function');
  expect(options.map(({ label }) => label)).toEqual(names);
});

test.each([
  ['s|', 'select'],
  ['select * f|', 'from'],
  ['select * from Port o|', 'order by'],
  ['select * from Port where city c|', 'contains'],
  ['select * from Port where city during |', 'last_7_days'],
  ['select l| from Port', 'lower'],
])('%s offers %s', (marked, word) => {
  expect(suggestions(marked).map(({ label }) => label)).toContain(word);
});

test.each([
  ['a = :x', '0171', '0171'],
  ['a = :x', '', null],
  ['a = :x', '""', ''],
  ['a = :x', 'b, c', 'b, c'],
  ['a in :x', ' 1, 2 ,', ['1', '2']],
  ['a not_in (:x)', '[9007199254740993]', ['9007199254740993']],
  [':x is null or a in :x', '["b, c", "d"]', ['b, c', 'd']],
  ["a in (:x, 'b') -- :comment\nand b = ':text'", 'c, d', 'c, d'],
])('in %j the input %j is sent as %j', (condition, input, value) => {
  expect(parameterValues(`select * from A where ${condition}`, new Map([['x', input]]))).toEqual({ x: value });
});

test.each([
  ['select nmae from A', 1, 8, 'select name from A'],
  ["select\n'😀😀', `nm ae`, b", 2, 7, "select\n'😀😀', `name`, b"],
  ["where a = 'nmae'", 1, 11, "where a = 'name'"],
  ['select nmae  ', 1, 14, 'select name  '],
])('corrects %j at %d:%d', (text, line, column, result) => {
  expect(corrected(text, rangeAt(text, { line, column }), 'name')).toBe(result);
});
