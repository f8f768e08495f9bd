import { LRUCache } from 'lru-cache';
import { Problem } from '../errors/problem.js';
import { Pace, stopwatch } from './pace.js';
import { maxTextLength } from './prepared-statements.js';
import type { ReadOptions } from './read-watch.js';
import type { Statement, TextRow } from './statement.js';

export type Trip = readonly [Statement, ...Statement[]];
type Send = (statements: Trip, requests: number, options: ReadOptions) => Promise<TextRow[][]>;

interface Passenger {
  readonly statement: Statement;
  readonly options: ReadOptions;
  readonly resolve: (rows: TextRow[] | Promise<TextRow[]>) => void;
  readonly reject: (error: Error) => void;
}

type Party = [Passenger, ...Passenger[]];

/** A quick statement can meet a slow value or a lock. After so long, its companions stop waiting for it. */
const patienceMilliseconds = 200;
const rememberedTexts = 500;

/**
 * Sends the runs of a quick statement that arrive in one turn of the event loop in one round trip. Waking the database
 * costs both sides more than such a run does. Each still runs by itself, with its own values, after it was asked for.
 */
export class SharedTrips {
  private readonly paces = new LRUCache<string, Pace>({ max: rememberedTexts });
  private readonly boarding = new Map<Pace, Party>();

  constructor(
    private readonly maxSeats: number,
    private readonly send: Send,
  ) {}

  rows(statement: Statement, options: ReadOptions): Promise<TextRow[]> {
    const pace = this.paceOf(statement.text);
    const seats = Math.min(pace.seats, this.maxSeats);
    if (seats < 2) return this.alone(pace, statement, options);
    return new Promise((resolve, reject) => {
      const passenger = { statement, options, resolve, reject };
      const party = this.boarding.get(pace);
      if (!party) {
        if (this.boarding.size === 0) setImmediate(() => this.boarding.forEach((each, of) => this.depart(of, each)));
        this.boarding.set(pace, [passenger]);
      } else if (party.push(passenger) >= seats) {
        this.depart(pace, party);
      }
    });
  }

  private paceOf(text: string): Pace {
    const known = this.paces.get(text);
    if (known) return known;
    const pace = new Pace();
    if (this.maxSeats > 1 && text.length <= maxTextLength) this.paces.set(text, pace);
    return pace;
  }

  private depart(pace: Pace, party: Party): void {
    this.boarding.delete(pace);
    const [first, ...others] = party;
    if (others.length === 0) return first.resolve(this.alone(pace, first.statement, first.options));

    const statements: Trip = [first.statement, ...others.map(({ statement }) => statement)];
    const departed = performance.now();
    this.travel(pace, statements, { maxBytes: first.options.maxBytes, maxMilliseconds: patienceMilliseconds }).then(
      (results) => {
        pace.notice(performance.now() - departed);
        party.forEach(({ resolve }, index) => resolve(results[index] ?? []));
      },
      (error: unknown) => this.disband(pace, party, error),
    );
  }

  /** Reads can be repeated, so each gets the rows, the error or the time limit that is its own. */
  private disband(pace: Pace, party: Party, error: unknown): void {
    // There was no connection to be had, and asking again would double the wait.
    if (error instanceof Problem) return party.forEach(({ reject }) => reject(error));
    pace.record(patienceMilliseconds);
    for (const { statement, options, resolve } of party) resolve(this.alone(pace, statement, options));
  }

  private async alone(pace: Pace, statement: Statement, options: ReadOptions): Promise<TextRow[]> {
    const [rows = []] = await this.travel(pace, [statement], options);
    return rows;
  }

  private travel(pace: Pace, statements: Trip, options: ReadOptions): Promise<TextRow[][]> {
    const requests = statements.length;
    if (!pace.countTrip()) return this.send(statements, requests, options);
    return this.send([...statements, stopwatch], requests, options).then((results) => {
      pace.record(Number(results.pop()?.[0]?.[0]) / requests);
      return results;
    });
  }
}
