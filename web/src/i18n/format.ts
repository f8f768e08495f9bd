import { language } from './texts.js';

/** The browser's own variant of the page's language, so that en-GB and de-CH get their dates and numbers. */
function locale(): string {
  return navigator.languages.find((tag) => tag.startsWith(`${language()}-`)) ?? language();
}

const formats = new Map<string, unknown>();

/** Making a format takes far longer than using it, and a table uses one for every cell. */
function cached<Format, Options>(kind: new (locale: string, options: Options) => Format, options: Options): Format {
  const key = JSON.stringify([kind.name, locale(), options]);
  if (!formats.has(key)) formats.set(key, new kind(locale(), options));
  return formats.get(key) as Format;
}

/** Keeps every digit: exact numbers arrive as strings, which Intl formats without rounding. */
export function formatNumber(value: number | string): string {
  const parts = /^-?\d+(?:\.(\d{1,20}))?$/.exec(String(value));
  if (!parts) return String(value);
  const places = parts[1]?.length ?? 0;
  return cached<Intl.NumberFormat, Intl.NumberFormatOptions>(Intl.NumberFormat, {
    minimumFractionDigits: places,
    maximumFractionDigits: places,
    // A whole number of four digits may be a year.
    useGrouping: places === 0 ? 'min2' : 'auto',
  }).format(parts[0] as Intl.StringNumericLiteral);
}

export function formatUnit(value: number, unit: string): string {
  return new Intl.NumberFormat(locale(), { style: 'unit', unit, maximumFractionDigits: 1 }).format(value);
}

export function formatBytes(bytes: number): string {
  return bytes < 1e6 ? formatUnit(Math.max(0.1, bytes / 1e3), 'kilobyte') : formatUnit(bytes / 1e6, 'megabyte');
}

export function formatDuration(milliseconds: number): string {
  return milliseconds < 1000
    ? formatUnit(Math.round(milliseconds), 'millisecond')
    : formatUnit(milliseconds / 1000, 'second');
}

function formatMoment(text: string, options: Intl.DateTimeFormatOptions): string {
  const moment = new Date(text);
  // PostgreSQL also has dates such as `infinity` and `0044-03-15 BC`.
  if (!/^\d{4}-\d\d-\d\d(T|$)/.test(text) || Number.isNaN(moment.getTime())) return text;
  return cached<Intl.DateTimeFormat, Intl.DateTimeFormatOptions>(Intl.DateTimeFormat, options).format(moment);
}

export function formatDate(date: string): string {
  return formatMoment(date, { dateStyle: 'medium', timeZone: 'UTC' });
}

export function formatInstant(instant: string): string {
  return formatMoment(instant, { dateStyle: 'medium', timeStyle: 'short' });
}

export interface Separators {
  readonly decimal: string;
  readonly group: string;
}

export function numberSeparators(): Separators {
  const parts = new Intl.NumberFormat(locale()).formatToParts(1234567.5);
  const part = (type: string): string | undefined => parts.find((candidate) => candidate.type === type)?.value;
  return { decimal: part('decimal') ?? '.', group: part('group') ?? ',' };
}

/** What a language's speakers call it. */
export function languageName(code: string): string {
  const name = new Intl.DisplayNames(code, { type: 'language' }).of(code) ?? code;
  return name.charAt(0).toLocaleUpperCase(code) + name.slice(1);
}
