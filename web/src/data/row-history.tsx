import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { isRelation, memberNamed, type Entity } from '../api/catalog.js';
import { formatInstant } from '../i18n/format.js';
import { t } from '../i18n/texts.js';
import { useSession } from '../shell/session.js';
import { Pager, usePages } from '../ui/paging.js';
import { EmptyState, Loading, ProblemNotice } from '../ui/states.js';
import { memberText } from '../values/display.js';
import { isRow, plainText, type Row } from '../values/row.js';

export const changeLog = 'ChangeEvent';

const query = `select id, at, username, operator, before, after from ${changeLog}
  where entity = :entity and entityId = :entityId order by id desc`;

export function RowHistory({ entity, row }: { entity: Entity; row: Row }): JSX.Element {
  const key = entity.key.map((name) => row[name]);
  const entityId = plainText(key.length === 1 ? key[0] : key);
  const pages = usePages(useMemo(() => ({ query, params: { entity: entity.name, entityId } }), [entityId]));
  const events = pages.value?.rows;
  return (
    <>
      <div class="dialog-body" tabIndex={0}>
        {pages.problem && <ProblemNotice problem={pages.problem} retry={pages.reload} />}
        {!pages.problem && !events && <Loading />}
        {events?.length === 0 && <EmptyState icon="clock" title={t('changes.none')} hint={t('changes.noneHint')} />}
        <ol class="timeline">
          {events?.map((event) => (
            <Change key={event.id} entity={entity} event={event} />
          ))}
        </ol>
      </div>
      {(pages.value?.total ?? 0) > 25 && <Pager pages={pages} />}
    </>
  );
}

function Change({ entity, event }: { entity: Entity; event: Row }): JSX.Element {
  const { catalog } = useSession();
  const [before = {}, after = {}] = [event.before, event.after].map((side): Row => (isRow(side) ? side : {}));
  const who = { name: plainText(event.username) };
  const verbs: Record<string, string> = {
    ADD: t('changes.added', who),
    SET: t('changes.changed', who),
    REMOVE: t('changes.removed', who),
  };
  const members = [...entity.fields, ...entity.relations];
  const bookkeeping = members.filter((member) => !isRelation(member) && member.managed).map(({ name }) => name);

  const lines = Object.keys({ ...before, ...after })
    .filter((name) => !bookkeeping.includes(name))
    .map((name) => {
      const member = memberNamed(entity, name);
      const text = (value: unknown): string => (member ? memberText(catalog, entity, member, value) : plainText(value));
      const label = members.find((candidate) => candidate.name === name)?.label ?? name;
      return { name, label, old: text(before[name]), now: text(after[name]) };
    })
    .filter(({ name }) => JSON.stringify(before[name] ?? null) !== JSON.stringify(after[name] ?? null));

  return (
    <li>
      <p class="timeline-head">
        <strong>{verbs[plainText(event.operator)]}</strong>
        <time class="muted" dateTime={plainText(event.at)}>
          {formatInstant(plainText(event.at))}
        </time>
      </p>
      <dl class="facts">
        {lines.map(({ name, label, old, now }) => (
          <div key={name}>
            <dt>{label}</dt>
            <dd>
              {old && <del>{old}</del>} {now ? <ins>{now}</ins> : !old && '—'}
            </dd>
          </div>
        ))}
      </dl>
    </li>
  );
}
