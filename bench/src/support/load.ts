import { deepStrictEqual } from 'node:assert';
import type { Contender } from '../servers/contenders.js';
import { connectionCount, encode, onConnections } from './connection.js';
import type { Dataset } from './dataset.js';
import { range } from './measure.js';
import { expectedRows, queries, type QueryName } from './queries.js';

export interface Round {
  readonly perSecond: number;
  readonly latencies: readonly number[];
  /** CPU time for each request, in microseconds. */
  readonly node: number;
  readonly postgres: number;
}

type Answer = readonly [id: number, body: Buffer];

/** One query, put to one server. */
export class Load {
  private readonly requests: readonly Buffer[];

  constructor(
    readonly contender: Contender,
    private readonly query: QueryName,
    private readonly dataset: Dataset,
  ) {
    this.requests = range(queries[query].ids).map((index) => encode(contender.call(query, index + 1)));
  }

  /** By count and not by time, since V8 optimizes a function after so many calls, and a slow server needs as many. */
  async warmUp(requests: number): Promise<void> {
    await onConnections(this.contender.server.port, async (connection) => {
      while (requests-- > 0) await connection.send(this.requests[randomId(this.query) - 1] as Buffer);
    });
  }

  /** Each connection's last answer is compared too, so that a server that fails only under load cannot pass. */
  async run(seconds: number): Promise<Round> {
    const { server } = this.contender;
    const [nodeBefore, postgresBefore] = [await server.usage(), await this.dataset.cpuMicroseconds()];
    const latencies: number[] = [];
    const lastAnswers: Answer[] = [];
    const began = performance.now();
    await onConnections(server.port, async (connection) => {
      for (let turn = 0; ; turn++) {
        const [id, sent] = [randomId(this.query), performance.now()];
        const body = await connection.send(this.requests[id - 1] as Buffer);
        const now = performance.now();
        // The first includes the opening of the connection.
        if (turn > 0) latencies.push(now - sent);
        if (now - began > seconds * 1000) return void lastAnswers.push([id, body]);
      }
    });
    const elapsed = performance.now() - began;
    const node = (await server.usage()).cpuMicroseconds - nodeBefore.cpuMicroseconds;
    let postgres = 0;
    for (const [pid, used] of await this.dataset.cpuMicroseconds()) postgres += used - (postgresBefore.get(pid) ?? 0);
    for (const answer of lastAnswers) await compare(this.contender, this.query, this.dataset, answer);

    const count = latencies.length + connectionCount;
    return {
      perSecond: (count / elapsed) * 1000,
      latencies,
      node: node / count,
      postgres: postgres / count,
    };
  }
}

/** Throws unless the rows are right. Bank 10 has no note. */
export async function verify(contender: Contender, query: QueryName, dataset: Dataset): Promise<void> {
  for (const id of [1, 9, 10, queries[query].ids, ...range(10).map(() => randomId(query))]) {
    await compare(contender, query, dataset, [id, await contender.server.call(contender.call(query, id))]);
  }
}

function randomId(query: QueryName): number {
  return 1 + Math.floor(Math.random() * queries[query].ids);
}

async function compare(contender: Contender, query: QueryName, dataset: Dataset, [id, body]: Answer): Promise<void> {
  const { name, kind, rowsOf = (answer) => answer } = contender;
  const expected = await expectedRows(dataset, query, id, kind === 'keelson as user');
  try {
    deepStrictEqual(rowsOf(JSON.parse(body.toString())), expected);
  } catch (cause) {
    throw new Error(`${name} gives the wrong rows for ${query} with id ${id}.`, { cause });
  }
}
