import type { MigrationFile } from '../../platform/database/migrations/migration-files.js';
import type { Named } from '../schema/model.js';
import { sqlName } from '../schema/sql-text.js';
import type { Step } from './step.js';

const entityTablesLine = /^-- entity tables: (.+)$/gm;

/** The tables that were made for an entity, by their names in SQL. No other is ever dropped. */
export function entityTablesIn(migrations: readonly Pick<MigrationFile, 'up'>[]): string[] {
  const lists = migrations.flatMap(({ up }) => [...up.matchAll(entityTablesLine)].map((match) => match[1] ?? ''));
  return lists.flatMap((list) => list.match(/(?:"[^"]*"|[^,\s"])+/g) ?? []);
}

export function upSql(steps: readonly Step[]): string {
  return paragraphs(steps.map(({ up, warning }) => (warning ? `${comment(`WARNING: ${warning}`)}\n${up}` : up)));
}

export function downSql(steps: readonly Step[]): string {
  return paragraphs(steps.map(({ down }) => down).reverse());
}

export function migrationText(steps: readonly Step[], createdTables: readonly Named[]): string {
  const header = createdTables.length > 0 ? `-- entity tables: ${createdTables.map(sqlName).join(', ')}\n\n` : '';
  const questions = steps.flatMap(({ unconfirmed }) =>
    unconfirmed ? `-- unconfirmed: ${unconfirmed.replace(/\s+/g, ' ')}\n` : [],
  );
  return `${questions.join('')}${questions.length > 0 ? '\n' : ''}${header}${upSql(steps)}\n\n-- down\n${downSql(steps)}\n`;
}

/** The present moment in UTC, unless a migration is already stamped with that or later. */
export function nextStamp(migrations: readonly Pick<MigrationFile, 'name'>[], now = new Date()): string {
  const present = Number(now.toISOString().replace(/\D/g, '').slice(0, 14));
  return String(Math.max(present, ...migrations.map(({ name }) => Number(name.slice(0, 14)) + 1)));
}

/** One-line statements stand together, and a longer piece has a blank line on each side. */
function paragraphs(pieces: readonly string[]): string {
  return pieces
    .filter(Boolean)
    .map((piece, index, all) => {
      const previous = all[index - 1];
      return previous !== undefined && (piece.includes('\n') || previous.includes('\n')) ? `\n${piece}` : piece;
    })
    .join('\n');
}

function comment(text: string): string {
  return (text.replace(/\s+/g, ' ').match(/\S.{0,116}(?= |$)|\S+/g) ?? []).map((line) => `-- ${line}`).join('\n');
}
