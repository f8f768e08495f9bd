export interface Fault {
  code: string;
  /** Tells faults with one code apart, such as by the relation that is at fault. */
  place: string;
}

/** Why an operation fails. One with several faults may be told of any of them. */
export class Refusal extends Error {
  constructor(
    readonly faults: Fault[],
    /** It needs no database, so a request reports it before any operation runs. */
    readonly isEarly = false,
  ) {
    super([...new Set(faults.map(({ code, place }) => `${code} at ${place}`))].sort().join(', or '));
  }

  get isAmbiguous() {
    return new Set(this.faults.map(({ place }) => place)).size > 1;
  }

  has(code: string) {
    return this.faults.some((fault) => fault.code === code);
  }
}

export function refusal(code: string, place: string, isEarly = false) {
  return new Refusal([{ code, place }], isEarly);
}

export function refuseAny(faults: Fault[]) {
  if (faults.length > 0) throw new Refusal(faults);
}

/** Marks the faults of a nested child, so that they are not taken for the same faults of its parent. */
export function within(relation: string, write: () => void) {
  try {
    write();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new Refusal(error.faults.map(({ code, place }) => ({ code, place: `${relation}: ${place}` })));
  }
}
