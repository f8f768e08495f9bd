-- How often each address has called each public method in its current minute.
create table keelson_public_calls (
  method text not null,
  network text not null,
  since timestamptz not null default now(),
  calls integer not null default 1,
  primary key (method, network)
);

-- down
drop table keelson_public_calls;
