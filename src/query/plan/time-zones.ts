import type { Inputs } from './inputs.js';
import { clockOf } from './periods.js';
import type { Table } from './plan.js';

/**
 * PostgreSQL reads an abbreviation as a fixed offset, so `CET` would lack its summer time there. These are replaced by
 * the zone that they stand for. Any other has several meanings, such as `IST` and `BST`, and is refused.
 */
const abbreviations: ReadonlyMap<string, string> = new Map([
  ['CET', 'Europe/Brussels'],
  ['MET', 'Europe/Brussels'],
  ['EET', 'Europe/Athens'],
  ['WET', 'Europe/Lisbon'],
  ['EST', 'America/Panama'],
  ['MST', 'America/Phoenix'],
  ['HST', 'Pacific/Honolulu'],
  ['JST', 'Asia/Tokyo'],
  ['EAT', 'Africa/Nairobi'],
  ['GMT', 'UTC'],
  ['UCT', 'UTC'],
]);

/** Only IANA names: PostgreSQL would read an offset such as `+03:00` with the opposite sign. */
export function isTimeZone(name: string): boolean {
  if (/^[a-z]{2}t$/i.test(name)) return abbreviations.has(name.toUpperCase());
  try {
    return /^(?!systemv\/)[a-z][\w+\-/]*$/i.test(name) && Boolean(clockOf(name));
  } catch {
    return false;
  }
}

/** A row rule is always read in UTC, since a caller could otherwise move its days by naming another zone. */
export function timeZoneFor({ trusted }: Table, { timeZone }: Inputs): string {
  return trusted ? 'UTC' : (abbreviations.get(timeZone.toUpperCase()) ?? timeZone);
}
