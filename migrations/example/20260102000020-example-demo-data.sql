-- profiles: dev
-- Invented firms, the same on every machine. They have what makes queries interesting: gaps, ties, a hierarchy,
-- an unused bank, overdrawn accounts, several alphabets, and rows that belong to the demo login `user`.

insert into banks (name, note) values
  ('Harbour Bank', 'Shipping and trade finance'),
  ('Nordlicht Sparkasse', 'Regional savings bank'),
  ('Meridian Trust', null),
  ('Банк Маяк', 'Correspondent accounts only'),
  ('Crédit du Littoral', null),
  ('Lantern Mutual', 'Opened this year');

insert into tags (name) values ('customer'), ('supplier'), ('partner'), ('export'), ('priority'), ('overdue'), ('prospect');

with places (place, p) as (
  select * from unnest(array[
    'Albatross', 'Bowline', 'Capstan', 'Driftwood', 'Estuary', 'Fathom', 'Grünwasser', 'Halyard', 'Isthmus', 'Jetty',
    'Ладога', 'O''Malley'
  ]) with ordinality
), trades (trade, t) as (
  select * from unnest(array[
    'Holding', 'Logistics', 'Foods', 'Energy', 'Software', 'Textiles', 'Marine', 'Instruments', 'Timber', 'Studio'
  ]) with ordinality
), firms as (
  select place || ' ' || trade as name, ((p - 1) * 10 + t)::int as n from places, trades
)
insert into organizations (name, tax_id, founded_on, employees, active, created_at, bank_id, owner_id)
select
  name,
  case when n % 7 <> 0 then lpad((n * 7919317 % 1000000000)::text, 10, '0') end,
  case when n % 9 <> 0 then date '1965-01-01' + n * 7717 % 21000 end,
  case when n % 11 <> 0 then 5 + (n * 37 % 24) * (n * 37 % 24) * 5 end,
  n % 8 <> 0,
  now() - (120 - n) * interval '19 hours',
  (select id from banks where n % 13 <> 0 order by id offset (n * n + n / 4) % 5 limit 1),
  (select user_id from users where username = case when n % 12 = 1 or n = 2 then 'user' when n % 12 = 6 then 'power' end)
from firms
order by n;

update organizations child set parent_id = parent.id
from organizations parent
where parent.name = split_part(child.name, ' ', 1) || case split_part(child.name, ' ', 2)
  when 'Logistics' then ' Holding' when 'Foods' then ' Holding' when 'Energy' then ' Holding'
  when 'Marine' then ' Logistics'
end;

insert into accounts (number, currency, balance, organization_id)
select
  lpad(id::text, 4, '0') || '-' || lpad(k::text, 2, '0'),
  (array['EUR', 'EUR', 'USD', 'GBP'])[k]::currency,
  case when (id + k) % 17 = 0 then 0 else (id * 7919 + k * 104729) * 613 % 25000000 / 100.0 - 15000 end,
  id
from organizations, generate_series(1, (id * 2) % 5) k
order by id, k;

insert into organization_tags (organization_id, tag_id)
select organizations.id, tags.id
from organizations, tags
where tags.name <> 'prospect' and (organizations.id * 31 + tags.id * 17) % (tags.id + 2) = 0;

-- down
delete from organization_tags;
delete from accounts;
delete from organizations;
delete from tags;
delete from banks;
