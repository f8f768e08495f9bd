import type pg from 'pg';
import { isFrameworkTable } from './framework-tables.js';

export interface OpenTable {
  readonly oid: number;
  readonly name: string;
  /** Quoted, with its schema. */
  readonly fullName: string;
  /** Those of the API's roles that have a privilege on it. */
  readonly roles: readonly string[];
  readonly isWritable: boolean;
  readonly isKeelsons: boolean;
  /** The connected role may revoke privileges on it. */
  readonly isOwned: boolean;
}

/** The roles of Supabase's HTTP API, as a list in SQL. */
export const apiRoles = `('anon', 'authenticated')`;

const openTablesQuery = `
  select c.oid, c.relname as name, format('%I.%I', n.nspname, c.relname) as "fullName",
    array_agg(distinct r.rolname::text) as roles, bool_or(privilege_type <> 'SELECT') as "isWritable",
    pg_has_role(c.relowner, 'usage') as "isOwned",
    n.oid is not distinct from (select relnamespace from pg_class where oid = to_regclass('keelson_migrations'))
      as "isBesideLedger"
  from pg_class c join pg_namespace n on n.oid = c.relnamespace, aclexplode(c.relacl) join pg_roles r on r.oid = grantee
  where r.rolname in ${apiRoles} and r.oid <> c.relowner and r.rolname <> current_user
    and privilege_type in ('SELECT', 'INSERT', 'UPDATE', 'DELETE')
    and c.relkind in ('r', 'p', 'f', 'v', 'm') and not c.relrowsecurity
    and n.nspname = any (current_schemas(false) || 'public'::name)
    and not exists (
      select from pg_options_to_table(c.reloptions)
      where case option_name when 'security_invoker' then option_value::boolean end)
    and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')
  group by c.oid, n.oid order by 3`;

/** The tables and views that the API's roles reach with no row security in the way. */
export async function openTables(client: pg.Client): Promise<OpenTable[]> {
  const { rows } = await client.query<Omit<OpenTable, 'isKeelsons'> & { isBesideLedger: boolean }>(openTablesQuery);
  return rows.map((row) => ({ ...row, isKeelsons: row.isBesideLedger && isFrameworkTable({ name: row.name }) }));
}
