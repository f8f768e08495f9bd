import type { Statement } from './statement.js';

/** The most of the database's time that a shared trip should take, and so the most that sharing adds to an answer. */
const budgetMilliseconds = 5;
const tripsForEachTiming = 16;
/** Of a new timing, against all those before it. */
const weight = 0.25;

/** Sent last, it tells how long the server has worked on the trip. Node's clock would count the network and Node too. */
export const stopwatch: Statement = {
  text: `select date_part('epoch', clock_timestamp() - transaction_timestamp()) * 1000`,
  values: [],
};

/** How long one run of a statement has lately taken the database. */
export class Pace {
  private milliseconds: number | undefined;
  private trips = 0;

  /** How many runs fit into one trip. None until it has been timed. */
  get seats(): number {
    return Math.floor(budgetMilliseconds / (this.milliseconds ?? Infinity));
  }

  /** Counts a trip, and tells whether to time it. */
  countTrip(): boolean {
    return ++this.trips % tripsForEachTiming === 0;
  }

  record(milliseconds: number): void {
    const before = this.milliseconds ?? milliseconds;
    // The server's clock can be set back.
    this.milliseconds = Math.max(before + weight * (milliseconds - before), 0);
  }
}
