import { InvalidArgumentError, type Command } from 'commander';
import { hashPassword } from '../auth/passwords/argon2.js';
import { newPasswordFault } from '../auth/passwords/new-password.js';
import type { Settings } from '../platform/config/settings.js';
import { withConnection } from '../platform/database/connect.js';
import type { Queryable } from '../platform/database/transaction.js';
import { StartupError } from '../platform/errors/startup-error.js';
import { withMigratedDatabase } from './environment.js';
import { readSecret } from './read-secret.js';

// What `keelson user` and `keelson client` share.

/** Runs `work` on the migrated database, and prints what it returns. */
export function report(
  command: Command,
  work: (database: Queryable, settings: Settings) => Promise<string>,
): Promise<void> {
  return withMigratedDatabase(command, async ({ url, settings }) => {
    // A connection for each statement, since `work` may wait long for a password to be typed.
    const database: Queryable = {
      query: async <Row extends object>(text: string, values?: readonly unknown[]) =>
        (await withConnection(url, (client) => client.query<Row>(text, values as unknown[]))).rows,
    };
    console.log(await work(database, settings));
  });
}

export async function readNewHash(what: string, settings: Settings): Promise<string> {
  const secret = await readSecret(what);
  const fault = newPasswordFault(secret);
  if (!fault) return hashPassword(secret);
  const { Translator } = await import('../platform/i18n/translator.js');
  throw new StartupError(new Translator(settings).translate('en', fault));
}

export function accountName(text: string): string {
  if (/^\P{Control}{1,255}$/u.test(text) && text === text.trim()) return text;
  throw new InvalidArgumentError('A name has 1 to 255 characters, no control characters and no space at either end.');
}

export function columns(rows: readonly (readonly string[])[]): string {
  const width = (column: number): number => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const widths = rows[0]?.map((_, column) => width(column)) ?? [];
  const lines = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  '));
  // A name can be set through the API, and must not steer the terminal.
  return lines.map((line) => line.trimEnd().replace(/\p{Control}/gu, '\ufffd')).join('\n');
}
