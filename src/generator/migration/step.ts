/** One change and its undoing. A migration undoes its steps in reverse order. */
export interface Step {
  readonly up: string;
  readonly down: string;
  /** What the step may lose, or why it may fail on a database that has rows. */
  readonly warning?: string;
}

export function reversed({ up, down }: Step, warning?: string): Step {
  return { up: down, down: up, warning };
}
