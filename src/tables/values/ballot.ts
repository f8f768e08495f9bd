import { excerpt } from '../faults.js';

interface Witness {
  readonly text: string;
  readonly row: number;
}

/** Decides between two conventions, such as day first or month first, by the cells that only one of them can read. */
export class Ballot<Convention extends string> {
  private readonly votes = new Map<Convention, Witness>();
  private open: Witness | undefined;

  constructor(private readonly conventions: readonly [Convention, Convention]) {}

  /** `read` gives what a convention makes of the text, if anything. */
  hear(text: string, row: number, read: (convention: Convention) => string | undefined): void {
    const [first, second] = this.conventions;
    const [one, other] = [read(first), read(second)];
    if (one === other) return;
    if (one !== undefined && other !== undefined) return void (this.open ??= { text, row });
    const convention = one === undefined ? second : first;
    if (!this.votes.has(convention)) this.votes.set(convention, { text, row });
  }

  get winner(): Convention | undefined {
    const [first] = this.votes.keys();
    return first;
  }

  /** The first cell that contradicts an earlier one. */
  get clash(): { row: number; variables: Record<string, string | number> } | undefined {
    const [first, second] = this.votes.values();
    if (!first || !second) return undefined;
    return {
      row: second.row,
      variables: { value: excerpt(second.text), other: excerpt(first.text), otherRow: first.row },
    };
  }

  /** The first cell with two meanings, when no other cell tells which is meant. */
  get undecided(): Witness | undefined {
    return this.votes.size === 0 ? this.open : undefined;
  }
}
