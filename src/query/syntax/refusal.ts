import { message, Problem, type Message, type ProblemCode } from '../../platform/errors/problem.js';
import type { Located } from './tree.js';

type Reason<Code> = Code extends `query.${infer Kind}` ? `${Kind}.${string}` : never;

/** A refusal whose text is `query.<reason>` in locales/, and whose code is the reason's first word. */
export function refusal(
  reason: Reason<ProblemCode>,
  node?: Located,
  variables?: Message['variables'],
  suggestion?: string,
): Problem {
  const code = `query.${reason.slice(0, reason.indexOf('.'))}` as ProblemCode;
  const detail = message(`query.${reason}`, variables);
  return new Problem(code, suggestion === undefined ? detail : message('query.didYouMean', { detail, suggestion }), {
    position: node?.at,
    suggestion,
  });
}

/** What a caller wrote, short enough to be quoted back. */
export function excerpt(text: string): string {
  return text.length > 80 ? `${[...text.slice(0, 81)].slice(0, -1).join('')}…` : text;
}
