type Cell = string | number;

/** Prints Markdown, so that its tables can go into docs/performance.md as they are. */
export class Report {
  private checks = 0;
  private readonly missed: string[] = [];

  heading(text: string): void {
    console.log(`\n## ${text}\n`);
  }

  table(header: readonly string[], rows: readonly (readonly Cell[])[]): void {
    const lines = [header, ...rows].map((row) => row.map(written));
    const widths = header.map((_, column) => Math.max(3, ...lines.map((line) => line[column]?.length ?? 0)));
    lines.splice(
      1,
      0,
      widths.map((width) => '-'.repeat(width)),
    );
    for (const line of lines)
      console.log(`| ${widths.map((width, at) => (line[at] ?? '').padEnd(width)).join(' | ')} |`);
    console.log();
  }

  atLeast(what: string, value: number, bound: number): void {
    this.check(`${what}: ${written(value)}, at least ${written(bound)}`, value >= bound);
  }

  atMost(what: string, value: number, bound: number): void {
    this.check(`${what}: ${written(value)}, at most ${written(bound)}`, value <= bound);
  }

  /** Gives the exit code. */
  conclude(): number {
    console.log(`\n${this.checks - this.missed.length} of ${this.checks} figures are within their bounds.`);
    for (const text of this.missed) console.log(`- MISSED ${text}`);
    return this.missed.length > 0 ? 1 : 0;
  }

  private check(text: string, holds: boolean): void {
    this.checks++;
    if (!holds) this.missed.push(text);
    console.log(`- ${holds ? 'ok' : 'MISSED'} ${text}`);
  }
}

function written(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  if (Number.isNaN(cell)) return '-';
  const digits = Number.isInteger(cell) || cell >= 100 ? 0 : cell >= 10 ? 1 : 2;
  return cell.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });
}
