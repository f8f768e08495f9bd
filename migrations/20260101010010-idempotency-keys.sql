create table keelson_idempotency_keys (
  caller text not null,
  key text not null,
  fingerprint text not null,
  answer text,
  created_at timestamptz not null default now(),
  primary key (caller, key)
);
create index keelson_idempotency_keys_created_at_idx on keelson_idempotency_keys (created_at);

-- down
drop table keelson_idempotency_keys;
