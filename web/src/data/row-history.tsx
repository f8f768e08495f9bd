import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { stringifyExact } from '../../../src/platform/exact-json.js';
import { isRelation, memberNamed, targetOf, type Catalog, type Entity } from '../api/catalog.js';
import { fetchRows } from '../api/data.js';
import { formatBytes, formatInstant } from '../i18n/format.js';
import { t } from '../i18n/texts.js';
import { useSession } from '../shell/session.js';
import { Pager, usePages } from '../ui/paging.js';
import { EmptyState, Loading, ProblemNotice } from '../ui/states.js';
import { useLoad } from '../ui/use-load.js';
import { memberText } from '../values/display.js';
import { isRow, plainText, relatedRows, type Row } from '../values/row.js';
import { titlesStatement } from './statements.js';

export const changeLog = 'ChangeEvent';

const query = `select id, at, username, operator, before, after from ${changeLog}
  where entity = :entity and entityId = :entityId order by id desc`;

/** For each relation, its rows with their titles. */
type Titled = ReadonlyMap<string, readonly Row[]>;

function sidesOf(event: Row): Row[] {
  return [event.before, event.after].map((side) => (isRow(side) ? side : {}));
}

/** What the log keeps of a large value. */
function isDigest(value: unknown): value is { $sha256: string; $bytes: number } {
  return isRow(value) && typeof value.$sha256 === 'string' && typeof value.$bytes === 'number';
}

/** The log holds only the keys of related rows, and people know them by name. */
async function fetchTitled(
  catalog: Catalog,
  entity: Entity,
  events: readonly Row[],
  signal: AbortSignal,
): Promise<Titled> {
  const lookUps = entity.relations.map(async (relation) => {
    const target = targetOf(catalog, relation);
    const [key = '', ...more] = target.key;
    const keys = events.flatMap(sidesOf).flatMap((side) => relatedRows(side[relation.name]).map((row) => row[key]));
    const rows =
      keys.length > 0 && more.length === 0 ? await fetchRows(titlesStatement(target, [...new Set(keys)]), signal) : [];
    return [relation.name, rows] as const;
  });
  return new Map(await Promise.all(lookUps));
}

export function RowHistory({ entity, row }: { entity: Entity; row: Row }): JSX.Element {
  const { catalog } = useSession();
  const key = entity.key.map((name) => plainText(row[name]));
  const entityId = plainText(key.length === 1 ? key[0] : key);
  const pages = usePages(useMemo(() => ({ query, params: { entity: entity.name, entityId } }), [entityId]));
  const events = pages.value?.rows;
  const titled = useLoad((signal) => fetchTitled(catalog, entity, events ?? [], signal), [events]);
  const isReady = events && !titled.loading;
  return (
    <>
      <div class="dialog-body" tabIndex={0}>
        {pages.problem && <ProblemNotice problem={pages.problem} retry={pages.reload} />}
        {!pages.problem && !isReady && <Loading />}
        {isReady && events.length === 0 && (
          <EmptyState icon="clock" title={t('changes.none')} hint={t('changes.noneHint')} />
        )}
        <ol class="timeline">
          {isReady &&
            events.map((event) => <Change key={event.id} entity={entity} event={event} titled={titled.value} />)}
        </ol>
      </div>
      {(pages.value?.total ?? 0) > 25 && <Pager pages={pages} />}
    </>
  );
}

function Change({ entity, event, titled }: { entity: Entity; event: Row; titled: Titled | undefined }): JSX.Element {
  const { catalog } = useSession();
  const [before = {}, after = {}] = sidesOf(event);
  const who = { name: plainText(event.username) };
  const verbs: Record<string, string> = {
    ADD: t('changes.added', who),
    SET: t('changes.changed', who),
    REMOVE: t('changes.removed', who),
  };

  const text = (side: Row, name: string): string => {
    const member = memberNamed(entity, name);
    const value = side[name];
    if (isDigest(value))
      return t('changes.large', { size: formatBytes(value.$bytes), digest: value.$sha256.slice(0, 8) });
    if (!member) return plainText(value);
    const withTitle = (key: Row): Row =>
      titled?.get(name)?.find((row) => Object.entries(key).every(([field, value]) => row[field] === value)) ?? key;
    return memberText(catalog, entity, member, isRelation(member) ? relatedRows(value).map(withTitle) : value);
  };
  const members = [...entity.fields, ...entity.relations].map(({ name }) => name);
  const changed = [...new Set([...members, ...Object.keys({ ...before, ...after })])].filter(
    (name) =>
      !entity.fields.find((field) => field.name === name)?.managed &&
      stringifyExact(before[name] ?? null) !== stringifyExact(after[name] ?? null),
  );

  return (
    <li>
      <p class="timeline-head">
        <strong>{verbs[plainText(event.operator)]}</strong>
        <time class="muted" dateTime={plainText(event.at)}>
          {formatInstant(plainText(event.at))}
        </time>
      </p>
      <dl class="facts">
        {changed.map((name) => (
          <div key={name}>
            <dt>{memberNamed(entity, name)?.label ?? name}</dt>
            <dd>
              {text(before, name) && (
                <>
                  <del>{text(before, name)}</del>{' '}
                </>
              )}
              {text(after, name) && <ins>{text(after, name)}</ins>}
            </dd>
          </div>
        ))}
      </dl>
    </li>
  );
}
