import { DAY_MS } from '../spreadsheet-ml.js';

export type DateOrder = 'dmy' | 'mdy';

/** A date as it was written: a day, perhaps a time of day, perhaps an offset. */
export interface Written {
  readonly day: string;
  readonly time?: string;
  readonly offset?: string;
}

const MAX_LENGTH = 64;
const clock = String.raw`\d{1,2}:\d\d(?::\d\d(?:[.,]\d{1,9})?)?(?:\s?[ap]m)?`;
const dayAndTime = new RegExp(String.raw`^(.+?)(?:(?:T|,?\s+)(${clock})\s?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?$`, 'i');
const yearFirst = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const yearLast = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/;
const shortYear = /^(\d\d?[/.]\d\d?[/.]|\d\d?[ -]\p{L}+[ -])(\d\d)$/u;
const dayThenMonth = /^(?<day>\d\d?)\.?[ -](?<month>\p{L}+)\.?[ -](?<year>\d{4})(?: ?г\.?)?$/u;
const monthThenDay = /^(?<month>\p{L}+)\.? (?<day>\d\d?),? (?<year>\d{4})$/u;

export function splitDate(text: string): Written | undefined {
  const [, day, time, offset] = (text.length <= MAX_LENGTH && dayAndTime.exec(text)) || [];
  return day === undefined ? undefined : { day, time, offset };
}

export function hasShortYear(day: string): boolean {
  return shortYear.test(day);
}

/** `YYYY-MM-DD`, if the text is a day that exists. A two-digit year is the first such year from `firstYear` on. */
export function parseDay(text: string, order: DateOrder, firstYear: number): string | undefined {
  const iso = yearFirst.exec(text);
  if (iso) return isoDay(Number(iso[1]), Number(iso[3]), Number(iso[4]));
  const full = text.replace(
    shortYear,
    (_, start: string, year: string) => start + (firstYear + ((Number(year) + 100 - (firstYear % 100)) % 100)),
  );
  const [, first, , second, year] = yearLast.exec(full) ?? [];
  if (year)
    return order === 'dmy'
      ? isoDay(+year, Number(second), Number(first))
      : isoDay(+year, Number(first), Number(second));
  const named = (dayThenMonth.exec(full) ?? monthThenDay.exec(full))?.groups;
  return named && isoDay(Number(named.year), monthNumber(named.month ?? ''), Number(named.day));
}

/** `HH:MM:SS`, with the fraction of a second that was given. */
export function parseTime(text: string): string | undefined {
  const [, hours, minutes, seconds = '00', fraction = '', half] =
    /^(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)?(?:\s?([ap])m)?$/i.exec(text) ?? [];
  if (hours === undefined || Number(hours) > (half ? 12 : 23)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  return `${twoDigits(hour)}:${minutes}:${seconds}${`.${fraction}`.replace(/\.?0*$/, '')}`;
}

/** How far ahead of UTC a written offset is. */
export function offsetMs(offset: string): number | undefined {
  const [, sign, hours = 0, minutes = 0] = /^([+-])(\d\d):?(\d\d)?$/.exec(offset) ?? [];
  if (Number(hours) > 15 || Number(minutes) > 59) return undefined;
  return (sign === '-' ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
}

/** Gives the offsets under which a zone's clocks show a time: two when they go back, none when they skip it. */
export function zoneOffsets(timeZone: string): (wallMs: number) => number[] {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  const offsetAt = (instant: number): number => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(instant)) ?? [];
    return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
  return (wallMs) =>
    [...new Set([offsetAt(wallMs - DAY_MS), offsetAt(wallMs + DAY_MS)])].filter(
      (offset) => offsetAt(wallMs - offset) === offset,
    );
}

function isoDay(year: number, month: number, day: number): string | undefined {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const length = [31, isLeap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1] ?? 0;
  if (year < 1 || day < 1 || day > length) return undefined;
  return `${String(year).padStart(4, '0')}-${twoDigits(month)}-${twoDigits(day)}`;
}

function twoDigits(number: number): string {
  return String(number).padStart(2, '0');
}

let monthNames: string[][] | undefined;

/** From 1, for a name or its first three letters or more; 0 for anything else. */
function monthNumber(name: string): number {
  monthNames ??= Array.from({ length: 12 }, (_, month) =>
    ['en', 'de', 'ru'].flatMap((language) =>
      // Russian names a month differently after a day.
      ([undefined, 'numeric'] as const).flatMap((day) =>
        new Intl.DateTimeFormat(language, { month: 'long', day, timeZone: 'UTC' })
          .formatToParts(Date.UTC(2000, month, 1))
          .flatMap(({ type, value }) => (type === 'month' ? [value.toLowerCase()] : [])),
      ),
    ),
  );
  const start = name.toLowerCase();
  return start.length < 3 ? 0 : monthNames.findIndex((names) => names.some((each) => each.startsWith(start))) + 1;
}
