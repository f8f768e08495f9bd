import { LRUCache } from 'lru-cache';
import type pg from 'pg';

/** The plan of a longer statement would hold too much of the server's memory. */
export const maxTextLength = 16 * 1024;
const rememberedTexts = 1000;

/**
 * Decides which statements are prepared by name, and keeps their number bounded. A text gets a name when it is seen
 * a second time, so a flood of one-off queries prepares nothing.
 */
export class PreparedStatements {
  /** Round trips that found their statement prepared, and those that did not. */
  readonly counts = { hits: 0, misses: 0 };
  private readonly names = new LRUCache<string, string>({ max: rememberedTexts });
  private readonly held = new WeakMap<pg.ClientBase, Set<string>>();
  private named = 0;

  constructor(private readonly perConnection: number) {}

  nameFor(text: string, client: pg.ClientBase): string | undefined {
    const preparable = this.perConnection > 0 && text.length <= maxTextLength;
    const name = preparable ? this.names.get(text) : undefined;
    if (name === undefined) {
      if (preparable) this.names.set(text, `keelson_${++this.named}`);
      this.counts.misses++;
      return undefined;
    }
    let held = this.held.get(client);
    if (held === undefined) this.held.set(client, (held = new Set()));
    this.counts[held.has(name) ? 'hits' : 'misses']++;
    held.add(name);
    return name;
  }

  /** The text gets a new name, so that every connection prepares it afresh. */
  forget(text: string): void {
    this.names.delete(text);
  }

  /** The driver never forgets a statement, so closing the connection is the one way to free both sides. */
  isFull(client: pg.ClientBase): boolean {
    return (this.held.get(client)?.size ?? -1) >= this.perConnection;
  }
}
