import { equal } from 'node:assert/strict';
import { encode, onConnections } from '../support/connection.js';
import type { Dataset } from '../support/dataset.js';
import type { Keelson, Lab } from '../support/lab.js';
import { megabytes } from '../support/measure.js';
import type { Report } from '../support/report.js';

/** The default of `database.preparedStatements`. */
const mostStatements = 100;

interface Held {
  statements: number;
  bytes: number;
}

export async function manyTexts(lab: Lab, report: Report): Promise<void> {
  const texts = lab.options.short ? 10_000 : 100_000;
  report.heading(`${texts.toLocaleString('en')} different query texts, each with SQL of its own`);
  const dataset = await lab.dataset({ organizations: 1000, accountsEach: 0 });
  const keelson = await lab.keelson(dataset);
  await showSessionAsTags(dataset);

  const stage = async (from: number, to: number) => {
    const held = await flood(keelson, from, to);
    const { heapBytes, peakBytes } = await keelson.server.usage('usage after garbage collection');
    return { texts: to, heapBytes, peakBytes, ...held };
  };
  const [early, late] = [await stage(0, texts / 5), await stage(texts / 5, texts)];
  report.table(
    ['Texts', 'Node: live heap MB', 'Node: peak MB', 'Most statements on a connection', 'Most MB on a connection'],
    [early, late].map((at) => [
      at.texts,
      megabytes(at.heapBytes),
      megabytes(at.peakBytes),
      at.statements,
      at.bytes / 1e6,
    ]),
  );
  report.atMost('Growth of the live heap, MB', (late.heapBytes - early.heapBytes) / 1e6, 3);
  report.atMost('Keelson under these texts, peak MB', megabytes(late.peakBytes), 200);
  report.atLeast('Prepared statements seen on a connection', late.statements, mostStatements / 2);
  report.atMost('Prepared statements on a connection', late.statements, mostStatements);
  report.atMost('Memory of a connection, late to early', late.bytes / early.bytes, 1.5);
}

/** A session's statements and memory can be seen only from inside it, so Keelson's connections are made to tell. */
async function showSessionAsTags(dataset: Dataset): Promise<void> {
  await dataset.sql(`
    drop table tags cascade;
    create view tags as select (select count(*)::int from pg_prepared_statements) as id,
      (select sum(total_bytes)::text from pg_backend_memory_contexts) as name`);
}

/** Every other text is sent twice, since only a repeated one is prepared. Gives the most that a connection held. */
async function flood({ server, tokens }: Keelson, from: number, to: number): Promise<Held> {
  const most = { statements: 0, bytes: 0 };
  let next = from;
  await onConnections(server.port, async (connection) => {
    const ask = async <Row>(query: string): Promise<Row | undefined> => {
      const body = await connection.send(encode({ path: '/api/query', token: tokens.power, body: { query } }));
      return (JSON.parse(body.toString()) as Row[])[0];
    };
    while (next < to) {
      const number = next++;
      const [id, key] = [1 + (number % 1000), `name${number}`];
      for (let times = 1 + (number % 2); times > 0; times--) {
        const row = await ask<Record<string, string>>(`select name as ${key}, bank from Organization where id = ${id}`);
        equal(row?.[key], `Organization ${id}`);
      }
      if (number % 50 > 0) continue;
      const session = await ask<{ id: number; name: string }>('select id, name from Tag');
      most.statements = Math.max(most.statements, session?.id ?? NaN);
      most.bytes = Math.max(most.bytes, Number(session?.name));
    }
  });
  return most;
}
