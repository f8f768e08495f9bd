/** Text that is known already. It goes into the statement as it is, so it holds only plain words and JSON's punctuation. */
interface Known {
  readonly json: string;
}

/** SQL that has known text of its own at its ends, or runs only once, and so takes on its neighbours at no cost. */
export type Enclosing = (before: string, after: string) => string;

/** A string is SQL that is never null. */
export type Part = string | Known | Enclosing;

const maxConcatOperands = 100;
/** Up to so many, `||` is faster than concat. */
const fewOperands = 32;

/** The SQL of the parts' text, with as few joins as can be: each is a call and a copy for every row. */
export function joined(parts: readonly Part[]): string {
  const operands: string[] = [];
  let known = '';
  let open: ((after: string) => string) | undefined;
  for (const part of [...parts, '']) {
    if (typeof part === 'object') {
      known += part.json;
      continue;
    }
    if (open) operands.push(open(known));
    const before = open ? '' : known;
    [known, open] = ['', undefined];
    if (typeof part === 'function') open = (after): string => part(before, after);
    else operands.push(...[before && `'${before}'`, part].filter(Boolean));
  }
  if (operands.length <= fewOperands) return inHalves(operands);
  const calls: string[] = [];
  while (operands.length > 0) calls.push(`concat(${operands.splice(0, maxConcatOperands).join(', ')})`);
  return calls.join(' || ');
}

/** Each `||` copies both its sides, so in a chain an early operand would be copied once for each that follows. */
function inHalves(operands: readonly string[]): string {
  if (operands.length === 1) return `${operands.join()}::text`;
  const half = Math.ceil(operands.length / 2);
  return `(${inHalves(operands.slice(0, half))} || ${inHalves(operands.slice(half))})`;
}
