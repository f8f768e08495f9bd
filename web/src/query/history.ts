import { Stored } from '../shell/storage.js';

export interface PastQuery {
  readonly href: string;
  readonly query: string;
  readonly at: string;
}

const kept = 50;

/** The queries that a user has run in this browser, newest first, each once. */
export class QueryHistory {
  private readonly stored: Stored<readonly PastQuery[]>;

  constructor(username: string) {
    this.stored = new Stored('localStorage', `history:${username}`);
  }

  list(): readonly PastQuery[] {
    return this.stored.read() ?? [];
  }

  add(href: string, query: string): void {
    const others = this.list().filter((past) => past.href !== href);
    this.stored.write([{ href, query, at: new Date().toISOString() }, ...others].slice(0, kept));
  }

  clear(): void {
    this.stored.clear();
  }
}
