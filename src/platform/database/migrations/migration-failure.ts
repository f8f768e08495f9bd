import pg from 'pg';
import { StartupError } from '../../errors/startup-error.js';
import type { Direction, MigrationFile } from './migration-files.js';
import type { Statement } from './split-statements.js';

const activeSqlTransaction = '25001';

/** PostgreSQL's error as a sentence with the file and line. `statement` is the one that ran without a transaction. */
export function migrationFailure(
  cause: unknown,
  file: MigrationFile,
  direction: Direction,
  statement?: Statement,
): unknown {
  if (!(cause instanceof pg.DatabaseError)) return cause;
  const script = file[direction] ?? '';
  const offset = statement?.offset ?? 0;
  const before = [
    direction === 'down' ? file.up : '',
    script.slice(0, offset),
    [...script.slice(offset)].slice(0, Number(cause.position ?? 0)).join(''),
  ].join('');
  const place = cause.position || statement ? `${file.path}:${before.split('\n').length}` : file.path;
  const reason = [cause.message, cause.detail].filter(Boolean).join('; ');
  if (statement) {
    return new StartupError(
      `The migration ${place} failed: ${reason.replace(/\.$/, '')}. It has no transaction, so the statements ` +
        'before this one stay done, and the next try goes on from this one.',
      { cause },
    );
  }
  const hint = cause.code === activeSqlTransaction ? '. Give it the line "-- transaction: off".' : '';
  return new StartupError(`The migration ${place} failed and was rolled back: ${reason}${hint}`, { cause });
}
