import type { ColumnPair, EntityModel, Operator, Relation } from '../../catalog/model.js';
import { isExposed, isWriteOnly } from '../../catalog/permissions.js';
import { fieldJson } from '../../query/sql/json.js';
import { fieldMembers, objectOf, type JsonMember } from '../row-json.js';
import { column, fieldBehind, joined, keyColumns, literal, sameKey } from '../sql.js';
import { loggedMembers } from './large-values.js';

/** Holds the caller's name during one of our transactions. The triggers do nothing without it. */
export const actorSetting = 'keelson.actor';

export type Changed = 'old_rows' | 'new_rows';

const actor = `current_setting('${actorSetting}')`;
const insert = 'insert into keelson_change_events (username, entity, entity_id, operator, before, after)';

/** The statement that records what happened to an entity's rows, given as the tables `old_rows` and `new_rows`. */
export function rowEvents(entity: EntityModel, operator: Operator, oldRows = 'old_rows'): string {
  const select = `${insert} select ${actor}, ${literal(entity.name)}`;
  if (operator === 'ADD')
    return `${select}, ${entityId(entity, 'n')}, 'ADD', null, ${image(entity, 'n')} from new_rows n`;
  if (operator === 'REMOVE')
    return `${select}, ${entityId(entity, 'o')}, 'REMOVE', ${image(entity, 'o')}, null from ${oldRows} o`;
  // A row whose key changed is one that went and one that came.
  const [wasThere, isThere] = ['o', 'n'].map((alias) => `${column(alias, keyColumns(entity)[0] ?? '')} is not null`);
  return `${select},
    case when ${isThere} then ${entityId(entity, 'n')} else ${entityId(entity, 'o')} end,
    (case when not ${wasThere} then 'ADD' when ${isThere} then 'SET' else 'REMOVE' end)::keelson_operator,
    case when ${wasThere} then ${image(entity, 'o')} end,
    case when ${isThere} then ${image(entity, 'n')} end
    from old_rows o full join new_rows n on ${sameKey(entity, 'o', 'n')}
    where row(o.*)::text <> row(n.*)::text`;
}

/**
 * Common table expressions that record a change of a link table as a change of the rows that own it. Where this
 * transaction has an event for such a row already, the lists go into that one. They give the same result whether the
 * table is seen before the change or after it.
 */
export function linkEvents(entity: EntityModel, relation: Relation, ...changed: Changed[]): string {
  const { link, target } = relation;
  if (link.kind !== 'table') throw new Error(`${entity.name}.${relation.name} has no link table.`);
  const ours = link.on.map((pair) => column('l', pair.far)).join(', ');
  const theirs = link.onward.map((pair) => column('l', pair.near)).join(', ');
  const sides = changed.map((rows) => `select ${ours}, ${theirs}, '${rows}' from ${rows} l`);
  const owners = changed.map((rows) => `select ${ours} from ${rows} l`).join(' union all ');
  const list = (when: string): string =>
    isWriteOnly(relation) || !isExposed(entity)
      ? `'{}'::jsonb`
      : `jsonb_build_object(${literal(relation.name)}, coalesce(
          jsonb_agg(${pointer(target, link.onward, 'l')} order by ${theirs}) filter (where ${when}), '[]'))`;
  // A bare max(id) could be planned as a walk back through the whole log for each row.
  return `links as (
      select ${ours}, ${theirs}, bool_or("#" = 'old_rows') as "#went", bool_or("#" = 'new_rows') as "#came"
      from (select ${ours}, ${theirs}, '' as "#" from ${link.table} l where (${ours}) in (${owners})
        union all ${sides.join(' union all ')}) l
      group by ${ours}, ${theirs}
    ), lists as (
      select ${ours}, ${list('"#went" or not "#came"')} as "#before", ${list('"#came" or not "#went"')} as "#after"
      from links l group by ${ours}
    ), owners as (
      select ${entityId(entity, 'o')} as entity_id, l."#before" as before, l."#after" as after, e.id as event,
        case when e.id is null then ${image(entity, 'o')} end as image
      from lists l join ${entity.table} o on ${joined(link.on, 'o', 'l')}
      cross join lateral (
        select max(id + 0) as id from keelson_change_events
        where entity = ${literal(entity.name)} and entity_id = ${entityId(entity, 'o')} and at = now() and username = ${actor}
      ) e
    ), merged as (
      update keelson_change_events e set before = o.before || e.before, after = e.after || o.after
      from owners o where e.id = o.event
    ), events as (
      ${insert} select ${actor}, ${literal(entity.name)}, entity_id, 'SET', image || before, image || after
      from owners where event is null
    )`;
}

/** The entity and relation under which changes of this many-to-many are recorded. */
export function owningSide(entity: EntityModel, relation: Relation): [EntityModel, Relation] | undefined {
  if (relation.link.kind === 'table' && relation.link.owning) return [entity, relation];
  const inverse = relation.target.relations.find(({ name }) => name === relation.inverse);
  return inverse && [relation.target, inverse];
}

function entityId({ key }: EntityModel, alias: string): string {
  const texts = key.map((field) =>
    ['integer', 'bigint', 'text', 'uuid'].includes(field.type)
      ? `${column(alias, field.column)}::text`
      : `((${fieldJson(field, alias)})::json #>> '{}')`,
  );
  return texts.length === 1 ? texts.join() : `array_to_json(array[${texts.join(', ')}])::text`;
}

/** A row as the API shows it. Of an entity that is not exposed, the log tells only which row it was. */
function image(entity: EntityModel, alias: string): string {
  if (!isExposed(entity)) return objectOf(fieldMembers(entity.key, alias), 'jsonb');
  const fields = entity.fields.filter((field) => !isWriteOnly(field));
  const relations = entity.relations.flatMap((relation): JsonMember[] => {
    const { name, link, target } = relation;
    if (link.kind !== 'outgoing' || isWriteOnly(relation)) return [];
    const isSet = link.on.map((pair) => `${column(alias, pair.near)} is not null`).join(' and ');
    return [[name, `case when ${isSet} then ${pointer(target, link.on, alias)} end`]];
  });
  return objectOf([...loggedMembers(fields, alias), ...relations], 'jsonb');
}

/** `{"id": 7}` from the foreign key alone, since the row that it points to may be gone. */
function pointer(target: EntityModel, pairs: readonly ColumnPair[], alias: string): string {
  const fields = pairs.map(({ near, far }) => ({ ...fieldBehind(target, far), column: near }));
  const shown = fields.filter((field) => !isWriteOnly(field));
  return objectOf(fieldMembers(shown, alias), 'jsonb');
}
