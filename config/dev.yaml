# Demo logins and demo data, so it listens on this machine only.

server:
  host: 127.0.0.1

log:
  format: pretty

oauth:
  allowGet: true
