// Only PostgreSQL's own catalog is read, which needs no privilege on the tables.

const ownSchemas = `n.nspname !~ '^pg_' and n.nspname <> 'information_schema'`;

const columnNames = (table: string, numbers: string): string => `array(
  select a.attname::text from unnest(${numbers}) with ordinality as listed (number, position)
  join pg_attribute a on a.attrelid = ${table} and a.attnum = listed.number order by listed.position)`;

/** The columns that an object depends on, which PostgreSQL drops it with or refuses to change under it. */
const columnsReadBy = (catalog: string, oid: string): string => `array(
  select used.attname::text from pg_depend join pg_attribute used on used.attrelid = refobjid and used.attnum = refobjsubid
  where classid = '${catalog}'::regclass and objid = ${oid} and refclassid = 'pg_class'::regclass)`;

const action = (event: string, code: string): string => `'on ${event} ' || case ${code}
  when 'r' then 'restrict' when 'c' then 'cascade' when 'n' then 'set null' when 'd' then 'set default' end`;

export const tablesQuery = `
  select c.oid, nullif(n.nspname, current_schema()) as schema, c.relname as name,
    case when c.relispartition then 'partition'
      when exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')
        then 'extension'
      when c.relkind in ('v', 'm') then 'view' else 'table' end as kind,
    has_schema_privilege(n.oid, 'usage') and has_table_privilege(c.oid, 'select') as readable,
    pg_table_is_visible(c.oid) as visible
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'f', 'v', 'm') and ${ownSchemas}
  order by n.nspname <> current_schema(), n.nspname, c.relname`;

export const columnsQuery = `
  with recursive layers as (
    select attrelid, attnum, atttypid as type, atttypmod as modifier, false as is_array, false as not_null,
      null::text collate "C" as inherited_default, 0 as depth
    from pg_attribute where attrelid = any ($1) and attnum > 0 and not attisdropped
    union all
    select attrelid, attnum, case t.typtype when 'd' then t.typbasetype else t.typelem end,
      case t.typtype when 'd' then t.typtypmod else modifier end, is_array or t.typtype <> 'd',
      not_null or (t.typnotnull and not is_array),
      coalesce(inherited_default, case when not is_array then t.typdefault end), depth + 1
    from layers join pg_type t on t.oid = layers.type
    where t.typtype = 'd' or (t.typcategory = 'A' and t.typelem <> 0)
  )
  select distinct on (attrelid, attnum) attrelid as owner, a.attname as name,
    case t.typtype when 'e' then coalesce(quote_ident(nullif(n.nspname, current_schema())) || '.', '') || quote_ident(t.typname)
      else format_type(t.oid, modifier) end || case when is_array then '[]' else '' end as type,
    not (a.attnotnull or not_null) as nullable,
    (select collname from pg_collation where oid = a.attcollation and oid <> t.typcollation) as collation,
    coalesce(pg_get_expr(d.adbin, d.adrelid, true), inherited_default) as expression,
    a.attgenerated <> '' as "isComputed", ${columnsReadBy('pg_attrdef', 'd.oid')} as reads,
    case when a.attidentity = 'a' then 'always' when a.attidentity = 'd' then 'by default'
      when pg_get_expr(d.adbin, d.adrelid) like 'nextval(%' and exists (
        select from pg_depend join pg_sequence on seqrelid = objid and classid = 'pg_class'::regclass
        where refclassid = 'pg_class'::regclass and refobjid = attrelid and refobjsubid = attnum
      ) then 'serial' end as identity
  from layers join pg_attribute a using (attrelid, attnum)
  join pg_type t on t.oid = layers.type join pg_namespace n on n.oid = t.typnamespace
  left join pg_attrdef d on d.adrelid = attrelid and d.adnum = attnum
  order by attrelid, attnum, depth desc`;

/** A foreign key to a partitioned table has a copy for each partition, which is left out. */
export const constraintsQuery = `
  select c.conrelid as owner, c.conname as name,
    case c.contype when 'p' then 'primary key' when 'u' then 'unique' when 'f' then 'foreign key'
      when 'c' then 'check' else 'exclude' end as kind,
    ${columnNames('c.conrelid', 'c.conkey')} as columns,
    case when c.contype in ('c', 'x') then regexp_replace(pg_get_constraintdef(c.oid, true), '^\\w+ ', '')
      else concat_ws(' ', ${action('update', 'c.confupdtype')}, ${action('delete', 'c.confdeltype')},
        case when c.condeferred then 'deferrable initially deferred' when c.condeferrable then 'deferrable' end)
      end as detail,
    nullif(n.nspname, current_schema()) as "targetSchema", target.relname as "targetName",
    ${columnNames('c.confrelid', 'c.confkey')} as "targetColumns",
    exists (select from pg_constraint where conrelid = c.confrelid and contype = 'p' and conkey = c.confkey) as "toKey"
  from pg_constraint c
  left join pg_class target on target.oid = c.confrelid left join pg_namespace n on n.oid = target.relnamespace
  where c.conrelid = any ($1) and c.contype in ('p', 'u', 'f', 'c', 'x') and c.conparentid = 0
  order by position(c.contype::text in 'pufcx'), c.conkey, c.conname`;

/** Those that serve a constraint are left out. */
export const indexesQuery = `
  select i.indrelid as owner, c.relname as name, i.indisunique as unique, i.indpred is not null as partial,
    ${columnNames('i.indrelid', '(i.indkey::int2[])[:i.indnkeyatts - 1]')} as columns,
    ${columnsReadBy('pg_class', 'i.indexrelid')} as reads,
    am.amname as method, pg_get_indexdef(i.indexrelid, 0, true) as statement
  from pg_index i join pg_class c on c.oid = i.indexrelid join pg_am am on am.oid = c.relam
  where i.indrelid = any ($1) and i.indisvalid
    and not exists (select from pg_constraint where conindid = i.indexrelid and contype in ('p', 'u', 'x'))
  order by i.indkey::int2[], c.relname`;

export const enumsQuery = `
  select nullif(n.nspname, current_schema()) as schema, t.typname as name,
    array(select enumlabel::text from pg_enum where enumtypid = t.oid order by enumsortorder) as values
  from pg_type t join pg_namespace n on n.oid = t.typnamespace
  where t.typtype = 'e' and ${ownSchemas} order by n.nspname, t.typname`;
