import { equal } from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { request, type IncomingMessage } from 'node:http';
import { finished } from 'node:stream/promises';
import type { Keelson, Lab } from '../support/lab.js';
import { medianTimes, megabytes } from '../support/measure.js';
import type { Report } from '../support/report.js';

const query = 'select id, name, foundedOn, employees, bank.name from Organization order by id';
const byHand = `
  select o.id, o.name, founded_on as "foundedOn", employees, b.name as "bank.name"
  from organizations o left join banks b on b.id = o.bank_id order by o.id`;

export async function csvExport(lab: Lab, report: Report): Promise<void> {
  const organizations = lab.options.short ? 200_000 : 1_000_000;
  report.heading(`${organizations.toLocaleString('en')} rows as CSV: the median time`);
  const dataset = await lab.dataset({ organizations, accountsEach: 0 });
  const keelson = await lab.keelson(dataset);

  // To a file of the server's own, so that no client can slow it.
  const [setting] = await dataset.sql<{ data_directory: string }>('show data_directory');
  const file = `${setting?.data_directory}/export.csv`;
  const copy = (): Promise<unknown> => dataset.sql(`copy (${byHand}) to $file$${file}$file$ (format csv, header)`);
  await copy();
  equal(await digest(await download(keelson)), await digest(createReadStream(file)), 'The export differs from COPY.');

  const [copied = NaN, exported = NaN] = await medianTimes(lab.options.short ? 3 : 5, [
    copy,
    async () => finished((await download(keelson)).resume()),
  ]);
  const peak = megabytes((await keelson.server.usage()).peakBytes);
  report.table(['COPY to a file, ms', 'Export over HTTP, ms', 'Keelson: peak MB'], [[copied, exported, peak]]);
  report.atMost('The export to COPY', exported / copied, 3);
  report.atMost('Keelson while exporting, peak MB', peak, 250);
}

async function download({ server, tokens }: Keelson): Promise<IncomingMessage> {
  const headers = { authorization: `Bearer ${tokens.power}`, 'content-type': 'application/json' };
  const sent = request(`http://127.0.0.1:${server.port}/api/query/export`, { method: 'POST', headers });
  const [answer] = (await once(sent.end(JSON.stringify({ query, format: 'csv' })), 'response')) as [IncomingMessage];
  equal(answer.statusCode, 200);
  return answer;
}

/** Without the byte-order mark and the carriage returns, which COPY does not write. */
async function digest(csv: NodeJS.ReadableStream): Promise<string> {
  const hash = createHash('sha256');
  for await (const text of csv.setEncoding('utf8')) hash.update(String(text).replace(/[\r\uFEFF]/g, ''));
  return hash.digest('hex');
}
