import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { AccountPage } from '../account/account-page.js';
import { entityNamed } from '../api/catalog.js';
import { DataPage } from '../data/data-page.js';
import { t } from '../i18n/texts.js';
import { QueryPage } from '../query/query-page.js';
import { Page } from '../ui/page.js';
import { EmptyState, Spinner } from '../ui/states.js';
import { Toasts } from '../ui/toasts.js';
import { useLoad } from '../ui/use-load.js';
import { useRoute, type Route } from './route.js';
import { loadSession, rememberLanguage, SessionContext, useSession } from './session.js';
import { Sidebar } from './sidebar.js';

export function App(): JSX.Element {
  const [language, setLanguage] = useState(new URLSearchParams(location.search).get('lang') ?? undefined);
  const session = useLoad(() => loadSession(language), [language]);
  const route = useRoute();

  const switchLanguage = (code: string): void => {
    if (session.value) rememberLanguage(session.value, code);
    // `?lang=` would outrank the cookie at the next reload.
    history.replaceState(null, '', location.pathname + location.hash);
    setLanguage(code);
  };

  if (session.problem) return <StartFailure detail={session.problem.detail} retry={session.reload} />;
  if (!session.value) {
    return (
      <main class="splash" aria-busy="true">
        <Spinner />
      </main>
    );
  }
  return (
    <SessionContext.Provider value={session.value}>
      <div class="shell">
        <button class="button skip" onClick={() => document.querySelector('main')?.focus()}>
          {t('shell.skip')}
        </button>
        <Sidebar route={route} onLanguage={switchLanguage} />
        <main tabIndex={-1}>
          <Screen route={route} />
        </main>
      </div>
      <Toasts />
    </SessionContext.Provider>
  );
}

function Screen({ route }: { route: Route }): JSX.Element {
  const { catalog } = useSession();
  const [section, name = ''] = route.path;
  const entity = entityNamed(catalog, name);
  if (!section || section === 'query') return <QueryPage route={route} />;
  if (section === 'account') return <AccountPage />;
  if (section === 'data' && entity) return <DataPage key={entity.name} entity={entity} route={route} />;
  return (
    <Page title={t('shell.notFound')}>
      <EmptyState icon="search" title={t('shell.notFoundHint')}>
        <a href="#/query">{t('shell.toQuery')}</a>
      </EmptyState>
    </Page>
  );
}

/** The translations may be the very thing that failed to load. */
function StartFailure({ detail, retry }: { detail: string; retry: () => void }): JSX.Element {
  return (
    <main class="splash">
      <EmptyState icon="alert" title={t('shell.startFailed') || 'The console could not start'} hint={detail}>
        <button class="button" onClick={retry}>
          {t('actions.retry') || 'Try again'}
        </button>
      </EmptyState>
    </main>
  );
}
