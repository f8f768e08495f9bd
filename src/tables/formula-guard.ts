/**
 * What a spreadsheet may run: text that starts with a tab or a carriage return, or whose first visible character is
 * one of `= + - @`, in ASCII or full width. Leading apostrophes are looked through, so that text which already looks
 * guarded gets one more and `unguard` is an exact inverse.
 */
const runnable = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

export function guard(text: string): string {
  return runnable.test(text) ? `'${text}` : text;
}

export function unguard(text: string): string {
  return text.startsWith("'") && runnable.test(text) ? text.slice(1) : text;
}
