import { parseExact, stringifyExact } from '../../../src/platform/exact-json.js';

/** Browser storage is a convenience: where it is full, switched off or garbled, the console works without it. */
export class Stored<Value> {
  constructor(
    private readonly area: 'localStorage' | 'sessionStorage',
    private readonly name: string,
  ) {}

  read(): Value | undefined {
    return attempt(() => (parseExact(window[this.area].getItem(this.key) ?? 'null') as Value | null) ?? undefined);
  }

  write(value: Value): void {
    attempt(() => window[this.area].setItem(this.key, stringifyExact(value)));
  }

  clear(): void {
    attempt(() => window[this.area].removeItem(this.key));
  }

  /** Applications under different path prefixes share an origin, and so its storage. */
  private get key(): string {
    return `keelson:${new URL('.', document.baseURI).pathname}:${this.name}`;
  }
}

export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
