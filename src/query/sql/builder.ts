import type { Input } from '../plan/plan.js';
import { refusal } from '../syntax/refusal.js';

/** Planning takes PostgreSQL more than linear time and memory in the number of tables. */
const maxTables = 200;
const maxLength = 2 ** 20;

export interface BuildOptions {
  /** Keeps hidden rows away from expressions that can fail. */
  readonly fenced?: boolean;
  readonly firstParameter?: number;
  readonly aliasPrefix?: string;
}

/** What the parts of one statement share: its aliases and its placeholders. */
export class Builder {
  readonly fenced: boolean;
  /** In the order of their placeholders, with the number of places at which each stands. */
  readonly inputs = new Map<string, { readonly input: Input; readonly number: number; uses: number }>();
  private aliases = 0;
  private tables = 0;

  constructor(private readonly options: BuildOptions = {}) {
    this.fenced = options.fenced ?? false;
  }

  alias(): string {
    return `${this.options.aliasPrefix ?? 't'}${++this.aliases}`;
  }

  tableAlias(): string {
    if (++this.tables > maxTables) throw refusal('limit.tables', undefined, { limit: maxTables });
    return this.alias();
  }

  placeholder(input: Input): string {
    const number = this.inputs.size + (this.options.firstParameter ?? 1);
    const bound = this.inputs.get(input.id) ?? { input, number, uses: 0 };
    this.inputs.set(input.id, bound);
    bound.uses += 1;
    return `$${bound.number}::${input.type.sql}`;
  }

  /** A function that repeats its operand doubles the text at each level of nesting. */
  bounded(sql: string): string {
    if (sql.length > maxLength) throw refusal('limit.statement', undefined, { limit: maxLength });
    return sql;
  }
}
