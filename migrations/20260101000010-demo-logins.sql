-- profiles: dev test
-- These secrets are published. The prod profile refuses to serve while one of them works.

with added as (
  insert into users (username, password) values
    ('admin', '$argon2id$v=19$m=19456,t=2,p=1$bITQd2nlf/Wx7O3GGsnmGA$e7GcIP50hYCXyXIPxolAhgx2SOTQKyVwMxxshMCEs7A'),
    ('power', '$argon2id$v=19$m=19456,t=2,p=1$xnGpf+9sOGK7NG4VuoaLog$1ZaI6WhwURB1PwJWAm74ObeLlXgG/CBFn9E+u/ivRL4'),
    ('user', '$argon2id$v=19$m=19456,t=2,p=1$wI9MqvZly3kZQPuIPD+pOg$6O6Nwhg9V/vQpTXia5u65VWJAmWiTTKenw7c++aLqXQ')
  on conflict do nothing
  returning user_id, username
)
insert into user_authorities (user_id, authority_id)
select user_id, authority_id
from added
join (values
  ('admin', 'ROLE_ADMIN'), ('admin', 'ROLE_POWER_USER'), ('admin', 'ROLE_USER'),
  ('power', 'ROLE_POWER_USER'), ('power', 'ROLE_USER'),
  ('user', 'ROLE_USER')
) as roles (username, name) using (username)
join authority using (name);

insert into oauth_client_details (client_id, client_secret, scope, authorized_grant_types, authorities) values
  ('simple-client', '$argon2id$v=19$m=19456,t=2,p=1$MEetA1UAozQR8tWjedoghg$OHo38JC9IxOUYX4khkNs1cnM/uueivbXV+6ZoMFc/sk',
    null, 'password', null),
  ('demo-client', '$argon2id$v=19$m=19456,t=2,p=1$Zj+dhZC9uOmnnDW6E8TGBw$k9in4eWXwLmjKXVRtCo1EZ2IR1js2CwdPhRqMTxz+UE',
    'read,write', 'password,refresh_token,client_credentials', 'ROLE_USER')
on conflict do nothing;

-- down
delete from oauth_client_details where client_id in ('simple-client', 'demo-client');
delete from users where username in ('admin', 'power', 'user');
