-- Prints a script that replaces every row of an equally migrated database with the rows of this one:
--   psql "$FROM" -Xf deploy/dump-rows.sql > rows.sql && psql "$TO" -Xf rows.sql
-- Unlike pg_dump it works with a psql older than the server, and from a newer server to an older one.
\set QUIET on
\set ON_ERROR_STOP on
\pset tuples_only on
\pset format unaligned
\encoding UTF8

create temporary view dumped as
select oid, oid::regclass as name, (
  select string_agg(quote_ident(attname), ', ' order by attnum)
  from pg_attribute where attrelid = pg_class.oid and attnum > 0 and not attisdropped and attgenerated = ''
) as columns
from pg_class
where relkind = 'r' and relpersistence <> 't' and relnamespace::regnamespace::text !~ '^(pg_|information_schema$)'
  and relname not in ('keelson_migrations', 'keelson_write_marks');

create temporary view foreign_keys as
select conrelid::regclass as name, conname, pg_get_constraintdef(oid) as definition
from pg_constraint where contype = 'f' and conparentid = 0;

begin isolation level repeatable read read only;
\qecho '\\set QUIET on'
\qecho '\\set ON_ERROR_STOP on'
\qecho '\\encoding UTF8'
\qecho begin;

-- Rows arrive in no useful order, and have already passed their triggers.
select format('alter table %s drop constraint %I;', name, conname) from foreign_keys;
select format('alter table %s disable trigger user; truncate %1$s;', name) from dumped;

select
  format('select %L', format('copy %s (%s) from stdin;', name, columns)),
  format('copy %s (%s) to stdout', name, columns),
  $$select '\.'$$
from dumped \gexec

select format('alter table %s enable trigger user;', name) from dumped;
select format('alter table %s add constraint %I %s;', name, conname, definition) from foreign_keys;
select format('do $$ begin perform setval(%L, %s); end $$;', format('%I.%I', schemaname, sequencename), last_value)
from pg_sequences where last_value is not null and sequencename !~ '^keelson_migrations_';

\qecho commit;
commit;
