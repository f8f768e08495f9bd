import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Migrator } from '../../src/platform/database/migrations/migrator.js';
import { scratchFolder } from '../support/server-process.js';

/** A folder of migrations that are stamped by a digit. */
export class MigrationFolder {
  readonly path = scratchFolder();
  readonly warnings: string[] = [];

  write(digit: number, sql: string) {
    writeFileSync(join(this.path, `2027010100000${digit}-step.sql`), sql);
  }

  migrator(url: string, more = {}) {
    const log = { info() {}, warn: (text: unknown) => void this.warnings.push(String(text)) };
    return new Migrator({ url, profile: 'prod', folder: this.path, log, ...more });
  }

  remove() {
    rmSync(this.path, { recursive: true });
  }
}
