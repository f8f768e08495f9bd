import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { fetchPage, type Statement } from '../api/data.js';
import { formatNumber } from '../i18n/format.js';
import { language, t } from '../i18n/texts.js';
import type { Row } from '../values/row.js';
import { IconButton } from './button.js';
import { useLoad, type Load } from './use-load.js';

export interface ShownPage {
  readonly statement: Statement;
  readonly rows: readonly Row[];
  readonly skipped: number;
  readonly total: number;
  readonly nextCursor: string | null;
  readonly milliseconds: number;
}

export interface Pages extends Load<ShownPage> {
  readonly size: number;
  readonly setSize: (size: number) => void;
  readonly next: () => void;
  readonly previous: () => void;
}

const sizes = [25, 50, 100, 500];

/** Pages through a statement, from the start whenever it is a new object. Cursors only lead forward, so they are kept. */
export function usePages(statement: Statement): Pages {
  const [size, setSize] = useState(25);
  const walk = useMemo(() => Symbol(), [statement, size]);
  const [position, setPosition] = useState({ walk, cursors: [] as string[] });
  const cursors = position.walk === walk ? position.cursors : [];
  const after = cursors.at(-1);
  const previous = (): void => setPosition({ walk, cursors: cursors.slice(0, -1) });

  const load = useLoad(
    async (signal) => {
      const started = performance.now();
      const page = await fetchPage(statement, { size, after, total: true }, signal);
      // The last row of the last page has been removed.
      if (after && page.entries.length === 0) previous();
      return {
        statement,
        rows: page.entries,
        skipped: cursors.length * size,
        total: page.totalNumEntries ?? page.entries.length,
        nextCursor: page.nextCursor,
        milliseconds: performance.now() - started,
      };
    },
    // An error is worded by the server, so a new language asks again.
    [walk, after, language()],
  );

  const next = (): void => {
    if (!load.loading && load.value?.nextCursor) setPosition({ walk, cursors: [...cursors, load.value.nextCursor] });
  };
  return { ...load, size, setSize, next, previous };
}

export function Pager({ pages }: { pages: Pages }): JSX.Element | null {
  const page = pages.value;
  if (!page?.rows.length) return null;
  const range = {
    first: formatNumber(page.skipped + 1),
    last: formatNumber(page.skipped + page.rows.length),
    total: formatNumber(page.total),
  };
  return (
    <div class="pager">
      <label>
        <span>{t('paging.size')}</span>
        <select value={pages.size} onChange={(event) => pages.setSize(Number(event.currentTarget.value))}>
          {sizes.map((size) => (
            <option key={size}>{size}</option>
          ))}
        </select>
      </label>
      <span class="pager-range" aria-live="polite">
        {t('paging.range', range)}
      </span>
      <IconButton
        icon="chevronLeft"
        label={t('paging.previous')}
        disabled={page.skipped === 0}
        onClick={pages.previous}
      />
      <IconButton icon="chevronRight" label={t('paging.next')} disabled={!page.nextCursor} onClick={pages.next} />
    </div>
  );
}
