# Drops everything in its database at each start, then seeds demo logins.

server:
  host: 127.0.0.1

oauth:
  allowGet: true
