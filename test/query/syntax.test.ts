import { Problem } from '../../src/platform/errors/problem.js';
import { parseQuery } from '../../src/query/syntax/parse.js';

const limits = { maxTextBytes: 65536, maxNesting: 64 };
const tree = (text: string) =>
  JSON.stringify(parseQuery(text, limits), (key, value) => (key === 'at' ? undefined : value));

function fault(text: string) {
  try {
    parseQuery(text, limits);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const { position, suggestion } = error.details;
    const { key } = (error.detail.variables?.detail ?? error.detail) as { key: string };
    return { reason: key.replace('query.', ''), place: `${position?.line}:${position?.column}`, suggestion };
  }
  throw new Error(`${text} was accepted.`);
}

test.each([
  ['SELECT a FROM B Where a IS NOT NULL;', 'select a from B where a is not null'],
  ['\ufeffselect\u00a0a -- why\r\n/* not */ from B', 'select a from B'],
  ['select `a` from `B` where a = "it\'s"', "select a from B where a = 'it''s'"],
  ['select a from B limit 20, 10', 'select a from B limit 10 offset 20'],
  ['select a from B where a not_in [1, 2]', 'select a from B where a not in (1, 2)'],
  ['select a from B where a <> 1', 'select a from B where a != 1'],
  ['select a from B where a or b and not c = 1', 'select a from B where a or (b and (not (c = 1)))'],
  ['select 1 - 2 - 3 * -a as x from B', 'select (1 - 2) - (3 * (-a)) as x from B'],
  ['select a from B where a between 1 and 2 and b', 'select a from B where (a between 1 and 2) and b'],
  [
    'select group, limit, a.from from Order order by order desc',
    'select `group`, `limit`, a.`from` from `Order` order by `order` desc',
  ],
])('%j reads as %j', (text, plain) => {
  expect(tree(text)).toBe(tree(plain));
});

test.each([
  ['', 'syntax.endsEarly', '1:1'],
  ['select from B', 'syntax.unexpected', '1:8'],
  ['select a,\r\n  from B', 'syntax.unexpected', '2:3'],
  ['select a from where a = 1', 'syntax.unexpected', '1:15'],
  ['select a from B where order by a', 'syntax.unexpected', '1:23'],
  ['select a from B limit -1', 'syntax.unexpected', '1:23'],
  ['select a from B order by a where b', 'syntax.unexpected', '1:28'],
  ["select a from B where a = '😀' #", 'syntax.unexpected', '1:31'],
  ["select a\nfrom B where a = 'x", 'syntax.unclosed', '2:18'],
  ['select a /* from B', 'syntax.unclosed', '1:10'],
  ['select a from B join C on x = y', 'syntax.habit.join', '1:17'],
  ['select b.a from B b left join C c on x = y', 'syntax.habit.join', '1:19'],
  ['select a from B, C', 'syntax.habit.join', '1:16'],
  ['select o.a from B o', 'syntax.habit.tableAlias', '1:19'],
  ['select o.a from B as o', 'syntax.habit.tableAlias', '1:19'],
  ['select ord.a from B ord where ord.a = 1', 'syntax.habit.tableAlias', '1:21'],
  ['select a from B where a == 1', 'syntax.habit.equals', '1:25'],
  ['select a from B where a && b', 'syntax.habit.logic', '1:25'],
  ['select a from B where a = “x”', 'syntax.habit.typographicQuotes', '1:27'],
  ['select a from B where a = $1', 'syntax.habit.placeholder', '1:27'],
  ['select a from B; drop table b', 'syntax.habit.secondStatement', '1:18'],
  ['select a from B\nselect a from C', 'syntax.habit.secondStatement', '2:1'],
  ['delete from B', 'syntax.habit.write', '1:1'],
  ['select a from B union select a from C', 'syntax.habit.union', '1:17'],
  ['select a from B where a in (select a from C)', 'syntax.habit.subquery', '1:29'],
  ['select top 3 a from B', 'syntax.habit.top', '1:8'],
  ['select case when a then 1 end from B', 'syntax.habit.case', '1:8'],
])('%j gives %s at %s', (text, reason, place) => {
  expect(fault(text)).toMatchObject({ reason, place });
});

test.each([
  ['selct a from B', 'select'],
  ['select a form B', 'from'],
  ['select a from B wher a = 1', 'where'],
  ['select a from B oder by a', 'order'],
  ["select a from B where a contians 'x'", 'contains'],
  ['select a from B where a during last_7_day', 'last_7_days'],
])('%j suggests %s', (text, suggestion) => {
  expect(fault(text).suggestion).toBe(suggestion);
});

test.each(['(', 'not ', '- ', 'f(', 'a in (', 'exists(a where ', '1+', '(1*1+'])(
  '%j repeated meets the nesting limit',
  (opening) => {
    expect(fault(`select a from B where ${opening.repeat(4000)}a`).reason).toBe('limit.nesting');
  },
);

test('nesting up to the limit is accepted, and a long run of "or" is not nesting', () => {
  const nested = (depth: number) => `select a from B where ${'('.repeat(depth)}a${')'.repeat(depth)}`;
  expect(tree(nested(64))).toBe(tree(nested(0)));
  expect(fault(nested(65)).reason).toBe('limit.nesting');
  expect(fault(`select ${'(select '.repeat(4000)}`).reason).toBe('limit.nesting');
  expect(parseQuery(`select a from B where a${' or a'.repeat(5000)}`, limits).where).toHaveProperty(
    'operands.length',
    5001,
  );
});

test('the limit on the text counts bytes', () => {
  expect(fault(`select a from B -- ${'я'.repeat(33_000)}`).reason).toBe('limit.text');
});
