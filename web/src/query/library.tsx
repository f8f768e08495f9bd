import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatInstant } from '../i18n/format.js';
import { t } from '../i18n/texts.js';
import { useSession } from '../shell/session.js';
import { Button } from '../ui/button.js';
import { EmptyState } from '../ui/states.js';
import { examplesFor } from './examples.js';
import type { QueryHistory } from './history.js';
import { queryHref } from './link.js';
import { QueryText } from './query-text.js';

interface Props {
  /** A link to the query that is already open changes no address, so the page has to be told. */
  readonly onPick: (href: string) => void;
}

function QueryCard({
  href,
  title,
  query,
  onPick,
}: Props & { href: string; title: string; query: string }): JSX.Element {
  return (
    <li>
      <a class="card query-card" href={href} onClick={() => onPick(href)}>
        <span>{title}</span>
        <QueryText query={query} />
      </a>
    </li>
  );
}

export function Examples({ onPick }: Props): JSX.Element {
  const examples = examplesFor(useSession().catalog);
  if (examples.length === 0)
    return <EmptyState icon="table" title={t('examples.none')} hint={t('examples.noneHint')} />;
  return (
    <ul class="query-cards">
      {examples.map(({ title, statement, view }) => (
        <QueryCard
          key={title}
          href={queryHref(statement, view)}
          title={title}
          query={statement.query}
          onPick={onPick}
        />
      ))}
    </ul>
  );
}

export function History({ history, onPick }: Props & { history: QueryHistory }): JSX.Element {
  const [queries, setQueries] = useState(() => history.list());
  if (queries.length === 0) return <EmptyState icon="clock" title={t('history.empty')} hint={t('history.emptyHint')} />;
  const clear = (): void => {
    history.clear();
    setQueries([]);
  };
  return (
    <>
      <ul class="query-cards">
        {queries.map(({ href, query, at }) => (
          <QueryCard key={href} href={href} title={formatInstant(at)} query={query} onPick={onPick} />
        ))}
      </ul>
      <div>
        <Button kind="quiet" icon="trash" onClick={clear}>
          {t('history.clear')}
        </Button>
      </div>
    </>
  );
}
