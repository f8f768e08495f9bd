import { DefaultNamingStrategy, type Table } from 'typeorm';

/** PostgreSQL cuts a longer name, so that two of them could end up the same. */
const maxNameBytes = 63;

export function snakeCase(name: string): string {
  return name
    .replace(/([A-Z]+)([A-Z][a-z])/g, '$1_$2')
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase();
}

/** Columns in snake_case, and constraints named as PostgreSQL names them, so that a migration need name none. */
export class NamingStrategy extends DefaultNamingStrategy {
  override columnName(property: string, customName: string | undefined, prefixes: string[]): string {
    return [...prefixes.map(snakeCase), customName || snakeCase(property)].join('_');
  }

  override joinColumnName(relation: string, referencedProperty: string): string {
    return snakeCase(`${relation}_${referencedProperty}`);
  }

  override joinTableColumnName(table: string, property: string, column?: string): string {
    return `${table}_${column ?? snakeCase(property)}`;
  }

  override primaryKeyName(table: Table | string): string {
    return this.nameOf(table, [], 'pkey');
  }

  override uniqueConstraintName(table: Table | string, columns: string[]): string {
    return this.nameOf(table, columns, 'key');
  }

  override relationConstraintName(table: Table | string, columns: string[]): string {
    return this.nameOf(table, columns, 'key');
  }

  override foreignKeyName(table: Table | string, columns: string[]): string {
    return this.nameOf(table, columns, 'fkey');
  }

  override indexName(table: Table | string, columns: string[], where?: string): string {
    return this.nameOf(table, where ? [...columns, this.hash(where).slice(0, 6)] : columns, 'idx');
  }

  /** PostgreSQL shortens the longer of the two parts until the name fits. */
  private nameOf(table: Table | string, columns: string[], suffix: string): string {
    let [first, second] = [this.getTableName(table), columns.join('_')];
    const name = (): string => [first, second, suffix].filter(Boolean).join('_');
    while (Buffer.byteLength(name()) > maxNameBytes) {
      if (Buffer.byteLength(first) > Buffer.byteLength(second)) first = first.slice(0, -1);
      else second = second.slice(0, -1);
    }
    return name();
  }
}
