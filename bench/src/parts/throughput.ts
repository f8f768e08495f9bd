import { startContenders, type Contender } from '../servers/contenders.js';
import { connectionCount } from '../support/connection.js';
import type { Lab } from '../support/lab.js';
import { Load, verify, type Round } from '../support/load.js';
import { alternate, median, megabytes } from '../support/measure.js';
import { queries, size, type QueryName } from '../support/queries.js';
import type { Report } from '../support/report.js';

export async function throughput(lab: Lab, report: Report): Promise<void> {
  const dataset = await lab.dataset(size);
  const contenders = await startContenders(lab, dataset);
  const [rounds, seconds] = lab.options.short ? [5, 0.4] : [11, 1];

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
      contenders.map((contender, index) => summary(contender, results[index] ?? [])),
    );
  }

  report.heading('Peak memory of the Node process');
  const peaks = new Map<string, number>();
  for (const { name, server, kind } of contenders) {
    if (kind !== 'keelson as user')
      peaks.set(kind === 'bare' ? 'Bare' : name, megabytes((await server.usage()).peakBytes));
  }
  report.table(['Server', 'MB'], [...peaks]);
  report.atMost('Keelson, peak MB', peaks.get('Keelson') ?? NaN, 200);
}

type Summary = Round & Pick<Contender, 'name' | 'kind'> & { readonly spread: string };

function summary({ name, kind }: Contender, rounds: readonly Round[]): Summary {
  const of = (figure: keyof Round): number => median(rounds.map((round) => round[figure]));
  const rates = rounds.map(({ perSecond }) => perSecond);
  const spread = `${Math.round(((Math.max(...rates) - Math.min(...rates)) / of('perSecond')) * 100)}%`;
  return { name, kind, spread, perSecond: of('perSecond'), p99: of('p99'), node: of('node'), postgres: of('postgres') };
}

function compare(report: Report, query: QueryName, summaries: readonly Summary[]): void {
  const best = (wanted: Contender['kind']): number =>
    Math.max(0, ...summaries.filter(({ kind }) => kind === wanted).map(({ perSecond }) => perSecond));
  report.table(
    ['Server', 'Requests/s', 'Share', 'Spread', 'p99 ms', 'Node µs', 'PostgreSQL µs'],
    summaries.map(({ name, perSecond, spread, p99, node, postgres }) => [
      name,
      perSecond,
      (perSecond / best('bare')).toFixed(2),
      spread,
      p99,
      Math.round(node),
      Math.round(postgres),
    ]),
  );
  report.atLeast(`${query}, share of the faster bare server`, best('keelson') / best('bare'), queries[query].least);
  if (best('peer') > 0) report.atLeast(`${query}, times the faster peer`, best('keelson') / best('peer'), 1);
}
