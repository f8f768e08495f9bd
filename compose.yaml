# Needs POSTGRES_PASSWORD, from the environment or a .env file. It goes into a URL, so use letters and digits.
services:
  app:
    build: .
    environment:
      DATABASE_URL: postgres://keelson:${POSTGRES_PASSWORD:?choose a password}@database/keelson
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      database:
        condition: service_healthy
    restart: unless-stopped
    stop_grace_period: 40s

  database:
    image: postgres:18
    environment:
      POSTGRES_USER: keelson
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale-provider=icu --icu-locale=und
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      # Over TCP, since the server that the image runs while it initializes listens only on a socket.
      test: pg_isready --host 127.0.0.1 --username keelson
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  database:
