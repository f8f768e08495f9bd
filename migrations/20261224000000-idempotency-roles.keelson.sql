-- The roles under which the answer was given. Null for a key from before this column.
alter table keelson_idempotency_keys add column roles text[];

-- down
alter table keelson_idempotency_keys drop column roles;
