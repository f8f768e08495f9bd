import type { Statement } from './statement.js';

/** How much of the database's time a shared trip is meant to take. */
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

  /** A shared trip that seems slow has the next one timed. Node may only have been busy, so it is no timing itself. */
  notice(tripMilliseconds: number): void {
    if (tripMilliseconds > 5 * budgetMilliseconds) this.trips = -1;
  }

  record(milliseconds: number): void {
    const before = this.milliseconds ?? milliseconds;
    // The server's clock can be set back.
    this.milliseconds = Math.max(before + weight * (milliseconds - before), 0);
  }
}
