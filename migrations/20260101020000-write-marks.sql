-- Where in the write-ahead log each caller last wrote. Used only with read replicas, so that callers see their writes.
create table keelson_write_marks (
  caller text primary key,
  position pg_lsn not null
);

-- down
drop table keelson_write_marks;
