/** One change and its undoing. A migration undoes its steps in reverse order. */
export interface Step {
  readonly up: string;
  readonly down: string;
  /** What the step may lose, or why it may fail on a database that has rows. */
  readonly warning?: string;
  /** The warning is of a loss, so the step needs a yes. */
  readonly losesData?: boolean;
  /** What the developer has not yet agreed to. */
  readonly unconfirmed?: string;
}

export function reversed({ up, down }: Step): Step {
  return { up: down, down: up };
}

export function withLoss(step: Step, warning: string): Step {
  return { ...step, warning, losesData: true };
}
