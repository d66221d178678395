# flextwin with a Postgres and a NATS of its own. Choose a password once, then start:
#
#   (umask 077; echo "POSTGRES_PASSWORD=$(openssl rand -hex 16)" > .env)
#   docker compose up --build --wait
#
# Postgres keeps the password that it was first started with.
name: flextwin

services:
  flextwin:
    build: .
    command: ["serve", "--http", "0.0.0.0:7420"]
    environment:
      FLEXTWIN_POSTGRES: postgres://flextwin@postgres:5432/flextwin?sslmode=disable
      FLEXTWIN_NATS: nats://nats:4222
      # Outside the URL, a password needs no escaping.
      PGPASSWORD: &password ${POSTGRES_PASSWORD:?choose one and put it in .env, as the top of docker-compose.yml shows}
    ports:
      - "127.0.0.1:7420:7420"
    depends_on:
      postgres:
        condition: service_healthy
      nats:
        condition: service_healthy
    # The health check, on /readyz, is the image's.
    cap_drop: [ALL]
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:17-alpine
    command: ["postgres", "-c", "jit=off", "-c", "shared_buffers=256MB", "-c", "max_wal_size=2GB"]
    environment:
      POSTGRES_USER: flextwin
      POSTGRES_DB: flextwin
      POSTGRES_PASSWORD: *password
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C
    volumes:
      - postgres:/var/lib/postgresql/data
    shm_size: 256mb
    healthcheck:
      # Over TCP, because a temporary server answers on the socket during set-up.
      test: ["CMD", "pg_isready", "-q", "-h", "127.0.0.1", "-U", "flextwin"]
      interval: 2s
      timeout: 3s
      start_period: 1m
    stop_grace_period: 1m
    restart: unless-stopped

  nats:
    image: nats:2.15-alpine
    command: ["--jetstream", "--store_dir", "/data", "--http_port", "8222"]
    ports:
      # For planners and other clients on this machine.
      - "127.0.0.1:4222:4222"
    volumes:
      - nats:/data
    healthcheck:
      test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8222/healthz"]
      interval: 2s
      timeout: 3s
      start_period: 1m
    restart: unless-stopped

volumes:
  postgres:
  nats:
