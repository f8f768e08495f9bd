export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length * share)] ?? NaN;
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);

export const megabytes = (bytes: number): number => Math.round(bytes / 1e6);

export const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

export async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** Each rival's results. They take turns, in an order that flips each round, so that a drift of the machine hits all. */
export async function alternate<Result>(
  rounds: number,
  rivals: readonly (() => Promise<Result>)[],
): Promise<Result[][]> {
  const turns = rivals.map((run) => ({ run, results: [] as Result[] }));
  for (const round of range(rounds)) {
    for (const { run, results } of round % 2 === 0 ? turns : turns.toReversed()) results.push(await run());
  }
  return turns.map(({ results }) => results);
}

/** Each rival's median time in milliseconds, after a fifth as many rounds of warming up. */
export async function medianTimes(rounds: number, rivals: readonly (() => Promise<unknown>)[]): Promise<number[]> {
  await alternate(Math.ceil(rounds / 5), rivals);
  const timed = rivals.map((work) => () => milliseconds(work));
  return (await alternate(rounds, timed)).map(median);
}
