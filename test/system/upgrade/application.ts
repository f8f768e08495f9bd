import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../../src/platform/package-root.js';
import { createTestDatabase, runSql } from '../../support/database.js';
import { copyCheckout } from '../checkout.js';
import { Checkout } from './release.js';

/** Tables that were there before Keelson, for `generate --from-database` and the docs' example of a view. */
export const existingTables = `
  create table artists (artist_id serial primary key, name text not null unique);
  create table albums (id uuid primary key default gen_random_uuid(), artist_id int not null references artists, "Title" text);
  create view album_counts as select artist_id, count(*)::int as albums from albums group by 1;
  insert into artists (name) values ('Björk');
  insert into albums (artist_id, "Title") values (1, 'Début');`;

const generated = [
  ['Country', 'code:string:unique', 'name:string', 'population:integer?'],
  [
    ...['Shipment', 'country:Country', 'tags:Tag[]', 'state:enum=open,sent', 'note:text?', 'serial:bigint?'],
    ...['price:decimal?', 'weight:float?', 'paid:boolean?', 'due:date?', 'at:time?', 'seen:timestamp?', 'token:uuid?'],
    'extra:json?',
  ],
];

/** Adds to the release's example what its users would: its generator's output in every form, and its docs' examples. */
export async function writeApplication(release: Checkout) {
  for (const args of generated) await release.keelson(['generate', ...args]).succeeded();
  const existing = await createTestDatabase();
  try {
    await runSql(existing.url, existingTables);
    await release.keelson(['generate', '--from-database'], { DATABASE_URL: existing.url }).succeeded();
  } finally {
    await existing.drop();
  }
  writeDocsExamples(release.root);
  await release.keelson(['generate', '--migration', 'docs-examples']).succeeded();
}

/** Every block of TypeScript that exports something. Its imports tell which folder it was written for. */
function writeDocsExamples(root: string) {
  const pages = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));
  const text = pages.map((page) => readFileSync(join(root, 'docs', page), 'utf8')).join('\n');
  for (const [, code] of text.matchAll(/^```ts\n([^]*?)^```$/gm)) {
    const name = /^export (?:class|const) (\w+)/m.exec(code)?.[1].toLowerCase();
    if (name === undefined) continue;
    const folder = /from '(\.\.\/\.\.|\.)\//.test(code) ? 'src/domain/example' : 'src/domain';
    // The tutorial shows a file that the generator has already written.
    const file = join(root, folder, `${name}.entity.ts`);
    writeFileSync(existsSync(file) ? file : join(root, folder, `${name}.ts`), code);
  }
}

/** Today's project with the release's domain files and the migrations that were added to it, as after a merge. */
export async function upgrade(release: Checkout, root: string) {
  await copyCheckout(root);
  symlinkSync(join(packageRoot, 'node_modules'), join(root, 'node_modules'));
  rmSync(join(root, 'src/domain'), { recursive: true });
  cpSync(join(release.root, 'src/domain'), join(root, 'src/domain'), { recursive: true });
  cpSync(join(release.root, 'migrations'), join(root, 'migrations'), { recursive: true, force: false });
  const upgraded = new Checkout(root);
  upgraded.leaveOutConsole();
  return upgraded;
}
