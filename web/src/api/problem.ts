export interface ValueError {
  readonly path: string;
  readonly code: string;
  readonly detail: string;
  /** Of a spreadsheet. */
  readonly row?: number;
  readonly column?: string;
  /** The import option that would settle it, and its values. */
  readonly option?: string;
  readonly choices?: string;
}

/** A problem+json answer, already in the user's language. */
export interface ProblemBody {
  readonly status: number;
  readonly code: string;
  readonly detail: string;
  readonly requestId?: string;
  readonly position?: { readonly line: number; readonly column: number };
  readonly suggestion?: string;
  readonly errors?: readonly ValueError[];
}

export class ApiError extends Error {
  constructor(readonly problem: ProblemBody) {
    super(problem.detail);
  }
}

export function problemOf(error: unknown): ProblemBody {
  if (error instanceof ApiError) return error.problem;
  return { status: 0, code: 'console', detail: error instanceof Error ? error.message : String(error) };
}
