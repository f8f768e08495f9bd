import { daysOf, startOf } from '../../src/query/plan/periods.js';
import { isTimeZone } from '../../src/query/plan/time-zones.js';

const iso = (time: number) => new Date(time).toISOString().slice(0, 16);

test.each([
  ['today', 'UTC', '2024-02-29', '2024-03-01'],
  ['today', 'Asia/Tokyo', '2024-03-01', '2024-03-02'],
  ['yesterday', 'America/Chicago', '2024-02-28', '2024-02-29'],
  ['last_7_days', 'UTC', '2024-02-23', '2024-03-01'],
  ['last_30_days', 'UTC', '2024-01-31', '2024-03-01'],
  ['this_month', 'Asia/Tokyo', '2024-03-01', '2024-04-01'],
  ['last_month', 'UTC', '2024-01-01', '2024-02-01'],
] as const)('late on a leap day, %s in %s is from %s until %s', (period, zone, first, next) => {
  expect(daysOf(period, Date.parse('2024-02-29T22:00Z'), zone)).toEqual([Date.parse(first), Date.parse(next)]);
});

test.each([
  ['an ordinary day', '2024-06-01', 'Asia/Kolkata', '2024-05-31T18:30'],
  ['the day of a change of clocks', '2024-03-31', 'Europe/Berlin', '2024-03-30T23:00'],
  ['the day after it', '2024-04-01', 'Europe/Berlin', '2024-03-31T22:00'],
  ['a day without a midnight', '2018-11-04', 'America/Sao_Paulo', '2018-11-04T03:00'],
  ['a day with two midnights', '2023-11-05', 'America/Havana', '2023-11-05T04:00'],
])('%s begins at the right instant', (_, date, zone, instant) => {
  expect(iso(startOf(Date.parse(date), zone))).toBe(instant);
});

test('only the name of a zone is a zone', () => {
  expect(['UTC', 'europe/berlin', 'Etc/GMT+3', '+03:00', 'Mars/Olympus', ''].filter(isTimeZone)).toHaveLength(3);
});
