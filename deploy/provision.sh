#!/bin/bash
# Makes a Debian 12 machine serve the checkout in /vagrant, in the dev profile. Running it again applies changes.
set -euo pipefail

readonly checkout=/vagrant app=/opt/keelson environment=/etc/keelson/environment
readonly node_major=26 node_home=/opt/node
export DEBIAN_FRONTEND=noninteractive PATH=/usr/local/bin:$PATH
cd /

install_packages() {
  local packages=(ca-certificates curl git libatomic1 npm openssl postgresql rsync)
  if ! dpkg --status "${packages[@]}" &>/dev/null; then
    apt-get update
    apt-get install --yes --no-install-recommends "${packages[@]}"
  fi
}

# Debian's Node is too old for the application, but its npm can fetch a current one.
install_node() {
  local package
  package=node-linux-$(dpkg --print-architecture | sed s/amd64/x64/)
  if [[ $(node --version) != "v$node_major".* ]]; then
    npm install --prefix "$node_home" --no-audit --no-fund --no-bin-links --loglevel error "$package@$node_major" npm@11
    ln -sf "$node_home/node_modules/npm/bin/npm-cli.js" /usr/local/bin/npm
    ln -sf "$node_home/node_modules/npm/bin/npx-cli.js" /usr/local/bin/npx
    ln -sf "$node_home/node_modules/$package/bin/node" /usr/local/bin/node
    hash -r
  fi
}

create_database() {
  service postgresql start
  [[ -e $environment ]] && return
  local password
  password=$(openssl rand -hex 24)
  runuser -u postgres -- psql --quiet --set ON_ERROR_STOP=1 <<SQL
select 'create role keelson login' where to_regrole('keelson') is null \gexec
alter role keelson password '$password';
select 'create database keelson owner keelson template template0 encoding utf8 locale "C" locale_provider icu icu_locale und'
where not exists (select from pg_database where datname = 'keelson') \gexec
SQL
  install -D --mode 640 --group keelson /dev/stdin "$environment" <<SETTINGS
ENV=dev
HOST=0.0.0.0
DATABASE_URL=postgres://keelson:$password@127.0.0.1:$(pg_conftool --short show port)/keelson
SETTINGS
}

# The guest works on a copy, so its packages and its build never meet the host's.
build_application() {
  rsync --archive --delete --chown keelson:keelson --exclude node_modules \
    --exclude={/.git,/.vagrant,/.data,/dist,/config/local.yaml} "$checkout/" "$app/"
  runuser -u keelson -- npm --prefix "$app" run build
}

start_service() {
  local unit=$app/deploy/keelson.service
  # An application that depends on Keelson uses the package's unit, unless it has its own.
  [[ -e $unit ]] || unit=$app/node_modules/keelson/deploy/keelson.service
  install --mode 644 "$unit" /etc/systemd/system/
  systemctl enable keelson
  if [[ ! -d /run/systemd/system ]]; then
    echo 'systemd is not running here: the service will start at the next boot.'
    return
  fi
  systemctl daemon-reload
  systemctl restart keelson
  if ! curl --fail --silent --output /dev/null --retry 60 --retry-delay 1 --retry-all-errors 127.0.0.1:8080/health/ready; then
    journalctl --unit keelson --lines 30 --no-pager
    exit 1
  fi
  echo 'Keelson is at http://127.0.0.1:8080 (admin/admin).'
}

install_packages
install_node
id keelson &>/dev/null || useradd --system --create-home --shell /usr/sbin/nologin keelson
create_database
build_application
start_service
