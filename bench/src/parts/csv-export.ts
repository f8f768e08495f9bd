import { equal } from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { finished } from 'node:stream/promises';
import type { Keelson, Lab } from '../support/lab.js';
import { medianTimes, megabytes } from '../support/measure.js';
import type { Report } from '../support/report.js';

const query = 'select id, name, taxId, foundedOn, employees, active, createdAt, version from Organization';
const asStored = 'id, name, tax_id, founded_on, employees, active, created_at, version';
const asExported = `id, name, tax_id as "taxId", founded_on as "foundedOn", employees, active::text,
  to_char(created_at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') as "createdAt", version`;

export async function csvExport(lab: Lab, report: Report): Promise<void> {
  const organizations = lab.options.short ? 200_000 : 1_000_000;
  report.heading(`${organizations.toLocaleString('en')} rows as CSV: the median time`);
  const dataset = await lab.dataset({ organizations, accountsEach: 0 });
  const keelson = await lab.keelson(dataset);

  // To a file of the server's own, so that no client can slow it.
  const [setting] = await dataset.sql<{ data_directory: string }>('show data_directory');
  const file = `${setting?.data_directory}/export.csv`;
  const copy = (columns: string): Promise<unknown> =>
    dataset.sql(`copy (select ${columns} from organizations order by id) to $file$${file}$file$ (format csv, header)`);
  await copy(asExported);
  equal(await digest(await download(keelson)), await digest(createReadStream(file)), 'The export differs from COPY.');

  const [copied = NaN, exported = NaN] = await medianTimes(lab.options.short ? 3 : 5, [
    () => copy(asStored),
    async () => finished((await download(keelson)).resume()),
  ]);
  const peak = megabytes((await keelson.server.usage()).peakBytes);
  report.table(['COPY to a file, ms', 'Export over HTTP, ms', 'Keelson: peak MB'], [[copied, exported, peak]]);
  report.atMost('The export to COPY', exported / copied, 3);
  report.atMost('Keelson while exporting, peak MB', peak, 250);
}

function download({ server, tokens }: Keelson): Promise<IncomingMessage> {
  return server.stream('/api/query/export', tokens.power, JSON.stringify({ query, format: 'csv' }));
}

/** Without the byte-order mark and the carriage returns, which COPY does not write. */
async function digest(csv: NodeJS.ReadableStream): Promise<string> {
  const hash = createHash('sha256');
  for await (const text of csv.setEncoding('utf8')) hash.update(String(text).replace(/[\r\uFEFF]/g, ''));
  return hash.digest('hex');
}
