import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { inLocalZone, type Statement } from '../api/data.js';
import type { ProblemBody } from '../api/problem.js';
import { t } from '../i18n/texts.js';
import { navigate, type Route } from '../shell/route.js';
import { useSession } from '../shell/session.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Page } from '../ui/page.js';
import { copyText } from '../ui/toasts.js';
import { curlCommand } from './curl.js';
import { Editor, replaceText } from './editor.js';
import { QueryHistory } from './history.js';
import { Examples, History } from './library.js';
import { queryHref } from './link.js';
import { Parameters } from './parameter-inputs.js';
import { Results } from './results.js';
import { corrected, rangeAt } from './spans.js';
import { useWorkbench } from './use-workbench.js';

export function QueryPage({ route }: { route: Route }): JSX.Element {
  const history = new QueryHistory(useSession().user.username);
  const { editor, text, inputs, shown, typed, change, run, revert } = useWorkbench(route);
  const { view } = route.options;
  const [drawer, setDrawer] = useState<'examples' | 'history'>();
  const [refused, setRefused] = useState<{ statement: Statement; problem: ProblemBody }>();

  const problem = refused && refused.statement === shown && shown.query === text ? refused.problem : undefined;
  const mistake = useMemo(
    () => problem?.position && { ...rangeAt(text, problem.position), message: problem.detail },
    [problem],
  );
  const fix = (): void => {
    if (!mistake || !problem?.suggestion) return;
    replaceText(editor.current, corrected(text, mistake, problem.suggestion));
    editor.current?.focus();
    run();
  };

  const onOutcome = (statement: Statement, outcome: ProblemBody | undefined): void => {
    setRefused(outcome && { statement, problem: outcome });
    if (!outcome) history.add(queryHref(statement), statement.query);
  };
  const onPick = (href: string): void => {
    setDrawer(undefined);
    if (shown && href.replace(/&view=\w+$/, '') === queryHref(shown)) revert();
  };
  const submit = (event: Event): void => {
    event.preventDefault();
    run();
  };
  const absolute = (address: string): string => new URL(address, document.baseURI).href;
  const isBlank = text.trim() === '';

  const actions = (
    <>
      <Button kind="quiet" icon="spark" onClick={() => setDrawer('examples')}>
        {t('examples.title')}
      </Button>
      <Button kind="quiet" icon="clock" onClick={() => setDrawer('history')}>
        {t('history.title')}
      </Button>
    </>
  );

  return (
    <Page title={t('query.title')} actions={actions}>
      <form
        class="card workbench"
        onSubmit={submit}
        onKeyDown={(event) =>
          event.key === 'Enter' && (event.ctrlKey || event.metaKey) && !event.defaultPrevented && submit(event)
        }
      >
        <Editor
          view={editor}
          initialText={text}
          mistake={mistake}
          onChange={(typedText) => change({ text: typedText })}
          onRun={run}
        />
        <Parameters query={text} inputs={inputs} onChange={(changed) => change({ inputs: changed })} />
        <div class="toolbar">
          <div class="actions">
            <Button type="submit" kind="primary" icon="play">
              {t('query.run')}
            </Button>
            <kbd>{t('query.runKeys')}</kbd>
          </div>
          <div class="actions">
            <Button
              kind="quiet"
              icon="link"
              disabled={isBlank}
              onClick={() => copyText(absolute(queryHref(typed(), view)))}
            >
              {t('query.copyLink')}
            </Button>
            <Button
              kind="quiet"
              icon="copy"
              disabled={isBlank}
              onClick={() => copyText(curlCommand(absolute('api/query'), inLocalZone(typed())))}
            >
              {t('query.copyCurl')}
            </Button>
          </div>
        </div>
      </form>
      {shown ? (
        <Results
          statement={shown}
          view={view}
          onView={(next) => navigate(queryHref(shown, next), { replace: true })}
          onOutcome={(outcome) => onOutcome(shown, outcome)}
          onFix={mistake && fix}
        />
      ) : (
        <section class="starters">
          <h2>{t('examples.start')}</h2>
          <Examples onPick={onPick} />
        </section>
      )}
      {drawer && (
        <Dialog
          shape="drawer"
          title={drawer === 'history' ? t('history.title') : t('examples.title')}
          onClose={() => setDrawer(undefined)}
        >
          <div class="dialog-body">
            {drawer === 'history' ? <History history={history} onPick={onPick} /> : <Examples onPick={onPick} />}
          </div>
        </Dialog>
      )}
    </Page>
  );
}
