import type { Random } from '../../query/support/random.js';
import type { Answer, HttpClient } from '../../support/http-client.js';
import type { ModelApp } from '../app/model-app.js';
import type { Caller } from '../callers.js';
import type { Data, Model } from '../model.js';

/** One caller on one model. */
export interface Trial {
  random: Random;
  app: ModelApp;
  model: Model;
  caller: Caller;
  client: HttpClient;
  data: Data;
  /** The same data to this caller, with other hidden rows, values and links. */
  otherData: Data;
  /** Counts what was tried, so that the test can tell that it tried enough. */
  count(what: string): void;
}

/** Puts `details` in front of the message of any failure in `work`. */
export async function describing<T>(details: () => string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    // Jest prints the stack of an error, so a changed message alone would not show.
    const failure = error as Error;
    throw Object.assign(new Error(), {
      message: `${details()}\n\n${failure.message}`,
      stack: `${details()}\n\n${failure.stack}`,
    });
  }
}

export function listed(title: string, items: readonly unknown[]) {
  return [`${title}:`, ...items.map((item) => `  ${JSON.stringify(item)}`)].join('\n');
}

export function tablesText(title: string, data: Data) {
  return Object.entries(data)
    .map(([table, rows]) => listed(`${title}, ${table}`, rows))
    .join('\n');
}

/** All that an answer tells, without the request's id. */
export function toldBy({ status, text }: Answer) {
  return `${status} ${text.replace(/"requestId":"[^"]*"/, '')}`;
}
