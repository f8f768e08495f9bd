import { startContenders, type Contender } from '../servers/contenders.js';
import { connectionCount } from '../support/connection.js';
import type { Lab } from '../support/lab.js';
import { Load, verify, type Round } from '../support/load.js';
import { alternate, median, megabytes, percentile } from '../support/measure.js';
import { queries, size, type QueryName } from '../support/queries.js';
import type { Report } from '../support/report.js';

export async function throughput(lab: Lab, report: Report): Promise<void> {
  const dataset = await lab.dataset(size);
  const contenders = await startContenders(lab, dataset);
  // Many short rounds, since the speed of a shared machine wanders from one second to the next.
  const [rounds, seconds] = [lab.options.short ? 7 : 31, 0.4];

  const names = Object.keys(queries) as QueryName[];
  for (const query of names) for (const contender of contenders) await verify(contender, query, dataset);

  for (const query of names) {
    report.heading(`${query}: ${connectionCount} connections, the median of ${rounds} rounds of ${seconds} s`);
    const loads = contenders.map((contender) => new Load(contender, query, dataset));
    for (const load of loads) await load.warmUp(queries[query].warmUp / (lab.options.short ? 2 : 1));
    const results = await alternate(
      rounds,
      loads.map((load) => () => load.run(seconds)),
    );
    compare(
      report,
      query,
      contenders.map((contender, index) => ({ ...contender, rounds: results[index] ?? [] })),
    );
  }

  report.heading('Peak memory of the Node process');
  const peaks = new Map<string, number>();
  for (const { name, server, kind } of contenders) {
    if (kind !== 'keelson as user' && kind !== 'keelson unshared')
      peaks.set(kind === 'bare' ? 'Bare' : name, megabytes((await server.usage()).peakBytes));
  }
  report.table(['Server', 'MB'], [...peaks]);
  report.atMost('Keelson, peak MB', peaks.get('Keelson') ?? NaN, 200);
}

type Result = Contender & { readonly rounds: readonly Round[] };

const medianOf = ({ rounds }: Result, figure: Exclude<keyof Round, 'latencies'>): number =>
  median(rounds.map((round) => round[figure]));

/** Round by round, so that both sides of each ratio met the machine in nearly the same state. */
const ratios = (result: Result, to: Result): number[] =>
  result.rounds.map(({ perSecond }, index) => perSecond / (to.rounds[index]?.perSecond ?? NaN));

function compare(report: Report, query: QueryName, results: readonly Result[]): void {
  const fastestFirst = results.toSorted((a, b) => medianOf(b, 'perSecond') - medianOf(a, 'perSecond'));
  const [bare, keelson, peer] = ['bare', 'keelson', 'peer'].map((of) => fastestFirst.find(({ kind }) => kind === of));
  if (!bare || !keelson) throw new Error('There is nothing to compare.');
  report.table(
    ['Server', 'Requests/s', 'Share', 'Middle half', 'p99 ms', 'Node µs', 'PostgreSQL µs'],
    results.map((result) => {
      const share = (part: number): string => percentile(ratios(result, bare), part).toFixed(2);
      const latencies = result.rounds.flatMap((round) => round.latencies);
      return [
        result.name,
        medianOf(result, 'perSecond'),
        share(0.5),
        `${share(0.25)}–${share(0.75)}`,
        percentile(latencies, 0.99),
        Math.round(medianOf(result, 'node')),
        Math.round(medianOf(result, 'postgres')),
      ];
    }),
  );
  report.atLeast(`${query}, share of the faster bare server`, median(ratios(keelson, bare)), queries[query].least);
  if (peer) report.atLeast(`${query}, times the faster peer`, median(ratios(keelson, peer)), 1);
}
