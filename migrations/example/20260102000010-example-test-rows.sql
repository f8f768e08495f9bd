-- profiles: test
-- The tables are new, so both rows get the id 1 and the sequences go on from there.

insert into banks (name, note) values ('bankname', 'Note');
insert into organizations (name, bank_id) select 'name', id from banks where name = 'bankname';

-- down
delete from organizations where id = 1;
delete from banks where id = 1;
