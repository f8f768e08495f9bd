import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { entityNamed, type Entity } from '../api/catalog.js';
import { fetchRows } from '../api/data.js';
import { t } from '../i18n/texts.js';
import { useSession } from '../shell/session.js';
import { Button } from '../ui/button.js';
import { Confirm, Dialog } from '../ui/dialog.js';
import { EmptyState, Loading, Notice, ProblemNotice } from '../ui/states.js';
import { Switcher } from '../ui/switcher.js';
import { announce } from '../ui/toasts.js';
import { useAction, useLoad } from '../ui/use-load.js';
import { rowTitle } from '../values/display.js';
import type { Row } from '../values/row.js';
import { RowFields } from './row-fields.js';
import { changeLog, RowHistory } from './row-history.js';
import { rowStatement } from './statements.js';
import { useRowEditor } from './use-row-editor.js';

interface Props {
  readonly entity: Entity;
  readonly onClose: () => void;
  readonly onChanged: () => void;
}

export function StoredRowDialog({ rowKey, ...props }: Props & { rowKey: Row }): JSX.Element {
  const { catalog } = useSession();
  const { entity, onClose } = props;
  const { value, problem, reload } = useLoad((signal) => fetchRows(rowStatement(catalog, entity, rowKey), signal), []);
  // The address may hold a key of the wrong type.
  const isMissing = value !== undefined || problem?.code === 'query.type';
  if (value?.[0]) return <RowDialog {...props} loaded={value[0]} />;
  return (
    <Dialog shape="drawer" title={entity.label} onClose={onClose}>
      <div class="dialog-body">
        {isMissing && <EmptyState icon="search" title={t('form.gone')} />}
        {!isMissing && (problem ? <ProblemNotice problem={problem} retry={reload} /> : <Loading />)}
      </div>
    </Dialog>
  );
}

export function RowDialog({ entity, loaded, onClose, onChanged }: Props & { loaded?: Row }): JSX.Element {
  const { catalog } = useSession();
  const editor = useRowEditor(entity, loaded);
  const { draft, contested } = editor;
  const saving = useAction();
  const form = useRef<HTMLFormElement>(null);
  const [tab, setTab] = useState<'fields' | 'history'>('fields');
  const [asking, setAsking] = useState<'discard' | 'remove'>();

  const title = draft.stored ? rowTitle(entity, draft.stored) : t('form.newRow');
  const editable = draft.members.some((member) => draft.isEditable(member));
  const { beside, elsewhere } = draft.placeErrors(saving.problem);
  const summary = Object.keys(beside).length > 0 ? t('form.invalid') : (saving.problem?.detail ?? '');
  const isMerged = saving.problem?.code === 'conflict.version' && contested;

  useEffect(() => {
    const find = (selector: string): HTMLElement | null | undefined => form.current?.querySelector(selector);
    if (saving.problem) find('.notice')?.scrollIntoView({ block: 'nearest' });
    if (!saving.busy) find(saving.problem ? '[aria-invalid=true]' : '.field :is(input, select, textarea)')?.focus();
  }, [saving.problem]);

  const close = (): void => {
    editor.finish();
    onClose();
  };
  const finish = (text: string): void => {
    announce(text);
    onChanged();
    close();
  };
  const save = (event: Event): void => {
    event.preventDefault();
    const inputs = [...(form.current?.querySelectorAll('input') ?? [])];
    saving.run(async () => {
      await editor.save(inputs.filter((input) => input.validity.badInput).map((input) => input.name));
      finish(loaded ? t('form.saved') : t('form.added'));
    });
  };
  const remove = async (): Promise<void> => {
    await editor.remove();
    finish(t('form.removed'));
  };
  const leave = (): void => (draft.changed.length > 0 ? setAsking('discard') : onClose());

  return (
    <>
      <Dialog shape="drawer" title={title} subtitle={entity.label} onClose={leave}>
        {loaded && entityNamed(catalog, changeLog) && entity.name !== changeLog && (
          <Switcher
            label={t('query.view')}
            value={tab}
            onChange={setTab}
            options={[
              { value: 'fields', icon: 'edit', label: t('form.fields') },
              { value: 'history', icon: 'clock', label: t('changes.title') },
            ]}
          />
        )}
        {loaded && tab === 'history' && <RowHistory entity={entity} row={loaded} />}
        <form ref={form} noValidate hidden={tab !== 'fields'} onSubmit={save}>
          <div class="dialog-body" tabIndex={editable ? undefined : 0}>
            {editor.isRestored && !saving.problem && <Notice tone="warning">{t('form.restored')}</Notice>}
            {isMerged && <Notice tone="warning">{t('form.conflict')}</Notice>}
            {saving.problem && !isMerged && (
              <ProblemNotice problem={{ ...saving.problem, detail: summary }}>
                {elsewhere
                  .filter((text) => text !== summary)
                  .map((text) => (
                    <p key={text}>{text}</p>
                  ))}
              </ProblemNotice>
            )}
            <RowFields draft={draft} errors={beside} contested={contested ?? []} onEdit={editor.edit} />
          </div>
          <div class="dialog-foot">
            {loaded && entity.operators.includes('REMOVE') && (
              <span class="apart">
                <Button kind="quiet" icon="trash" onClick={() => setAsking('remove')}>
                  {t('actions.remove')}
                </Button>
              </span>
            )}
            <Button onClick={leave}>{editable ? t('actions.cancel') : t('actions.close')}</Button>
            {editable && (
              <Button type="submit" kind="primary" busy={saving.busy}>
                {t('actions.save')}
              </Button>
            )}
          </div>
        </form>
      </Dialog>
      {asking === 'discard' && (
        <Confirm
          title={t('form.discardTitle')}
          text={t('form.discardText')}
          action={t('form.discard')}
          onConfirm={close}
          onClose={() => setAsking(undefined)}
        />
      )}
      {asking === 'remove' && (
        <Confirm
          title={t('form.removeTitle', { name: title })}
          text={t('form.removeText')}
          action={t('actions.remove')}
          onConfirm={remove}
          onClose={() => setAsking(undefined)}
        />
      )}
    </>
  );
}
