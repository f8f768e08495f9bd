import type { Period } from '../syntax/tree.js';

const day = 86_400_000;
const allParts = Object.fromEntries(
  ['year', 'month', 'day', 'hour', 'minute', 'second'].map((part) => [part, 'numeric']),
);
const clocks = new Map<string, Intl.DateTimeFormat>();

/** The first day of a period and the day after its last, each as that date's midnight in UTC. */
export function daysOf(period: Period, now: number, timeZone: string): readonly [number, number] {
  const today = Math.floor(wallClock(now, timeZone) / day) * day;
  const date = new Date(today);
  const month = (later: number): number => Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + later);
  const spans: Record<Period, [number, number]> = {
    today: [today, today + day],
    yesterday: [today - day, today],
    last_7_days: [today - 6 * day, today + day],
    last_30_days: [today - 29 * day, today + day],
    this_month: [month(0), month(1)],
    last_month: [month(-1), month(0)],
  };
  return spans[period];
}

/** The instant at which a date begins in a zone, where midnight may come twice or not at all. */
export function startOf(date: number, timeZone: string): number {
  const candidates = [date - day, date + day].map((near) => date - (wallClock(near, timeZone) - near));
  return Math.min(...candidates.filter((instant) => wallClock(instant, timeZone) >= date));
}

/** What the zone's clocks show at an instant, as if that were UTC. */
function wallClock(instant: number, timeZone: string): number {
  if (timeZone === 'UTC') return instant;
  const parts = clockOf(timeZone).formatToParts(instant);
  const part = (type: string): number => Number(parts.find((each) => each.type === type)?.value);
  return Date.UTC(part('year'), part('month') - 1, part('day'), part('hour'), part('minute'), part('second'));
}

/** Zone names ignore case, so the lower-case ones are few enough to keep. */
export function clockOf(timeZone: string): Intl.DateTimeFormat {
  const key = timeZone.toLowerCase();
  const clock = clocks.get(key) ?? new Intl.DateTimeFormat('en-US', { timeZone, hourCycle: 'h23', ...allParts });
  clocks.set(key, clock);
  return clock;
}
