import type { JSX } from 'preact';
import { highlightsOf } from './highlight.js';

/** The start of a query, coloured as in the editor. */
export function QueryText({ query }: { query: string }): JSX.Element {
  const text = query.slice(0, 400);
  const highlights = highlightsOf(text);
  return (
    <code class="query-text">
      {highlights.map(({ from, to, role }, index) => [
        text.slice(highlights[index - 1]?.to ?? 0, from),
        <span key={from} class={`syntax-${role}`}>
          {text.slice(from, to)}
        </span>,
      ])}
      {text.slice(highlights.at(-1)?.to ?? 0)}
    </code>
  );
}
