# flextwin with a Postgres and a NATS of its own. Make its secrets once, then start:
#
#   (umask 077; for name in FLEXTWIN_ADMIN_TOKEN POSTGRES_PASSWORD NATS_PASSWORD NATS_CLIENT_PASSWORD
#     do echo "$name=$(openssl rand -hex 32)"; done > .env)
#   docker compose up --build --wait
#   export FLEXTWIN_TOKEN=$(sed -n 's/^FLEXTWIN_ADMIN_TOKEN=//p' .env)
#
# The profile `cluster` is a second set-up, with data of its own: three servers on ports 7421 to
# 7423, three NATS nodes and workers. Naming the worker starts all of that and nothing else:
#
#   docker compose --profile cluster up --build --wait worker
#
# Postgres keeps the password that it was first started with.
name: flextwin

services:
  flextwin: &server
    build: .
    command: ["serve", "--http", "0.0.0.0:7420"]
    environment: &environment
      FLEXTWIN_POSTGRES: postgres://flextwin@postgres:5432/flextwin?sslmode=disable
      FLEXTWIN_NATS: nats://server:${NATS_PASSWORD}@nats:4222
      FLEXTWIN_ADMIN_TOKEN: ${FLEXTWIN_ADMIN_TOKEN:?put one in .env, as the top of docker-compose.yml shows}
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

  postgres: &postgres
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

  nats: &nats
    image: nats:2.15-alpine
    command: ["--config", "/etc/flextwin.conf", "--jetstream", "--store_dir", "/data", "--http_port", "8222"]
    environment:
      # NATS reads these as it does its file, hence the inner quotes.
      NATS_PASSWORD: '"${NATS_PASSWORD:?put one in .env, as the top of docker-compose.yml shows}"'
      NATS_CLIENT_PASSWORD: '"${NATS_CLIENT_PASSWORD:?put one in .env, as the top of docker-compose.yml shows}"'
    configs:
      - { source: nats, target: /etc/flextwin.conf }
    ports:
      # For planners and other clients on this machine, as the user `client`.
      - "127.0.0.1:4222:4222"
    volumes:
      - nats:/data
    healthcheck:
      test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8222/healthz"]
      interval: 2s
      timeout: 3s
      start_period: 1m
    restart: unless-stopped

  server-1: &cluster-server
    <<: *server
    profiles: [cluster]
    environment:
      <<: *environment
      FLEXTWIN_POSTGRES: postgres://flextwin@cluster-postgres:5432/flextwin?sslmode=disable
      FLEXTWIN_NATS: &nodes nats://server:${NATS_PASSWORD}@nats-1:4222,nats://server:${NATS_PASSWORD}@nats-2:4222,nats://server:${NATS_PASSWORD}@nats-3:4222
    ports: ["127.0.0.1:7421:7420"]
    depends_on:
      cluster-postgres: &healthy { condition: service_healthy }
      nats-1: *healthy
      nats-2: *healthy
      nats-3: *healthy
  server-2:
    <<: *cluster-server
    ports: ["127.0.0.1:7422:7420"]
  server-3:
    <<: *cluster-server
    ports: ["127.0.0.1:7423:7420"]

  worker:
    build: .
    profiles: [cluster]
    command: ["worker"]
    environment:
      FLEXTWIN_NATS: *nodes
    depends_on:
      server-1: *healthy
      server-2: *healthy
      server-3: *healthy
    healthcheck:
      disable: true
    deploy:
      replicas: 2
    cap_drop: [ALL]
    restart: unless-stopped

  cluster-postgres:
    <<: *postgres
    profiles: [cluster]
    volumes: ["cluster-postgres:/var/lib/postgresql/data"]

  nats-1:
    <<: *nats
    profiles: [cluster]
    command: >-
      --config /etc/flextwin.conf --name nats-1 --jetstream --store_dir /data --http_port 8222 --cluster_name flextwin
      --cluster nats://0.0.0.0:6222 --routes nats://nats-2:6222,nats://nats-3:6222
    ports: []
    volumes: ["nats-1:/data"]
  nats-2:
    <<: *nats
    profiles: [cluster]
    command: >-
      --config /etc/flextwin.conf --name nats-2 --jetstream --store_dir /data --http_port 8222 --cluster_name flextwin
      --cluster nats://0.0.0.0:6222 --routes nats://nats-1:6222,nats://nats-3:6222
    ports: []
    volumes: ["nats-2:/data"]
  nats-3:
    <<: *nats
    profiles: [cluster]
    command: >-
      --config /etc/flextwin.conf --name nats-3 --jetstream --store_dir /data --http_port 8222 --cluster_name flextwin
      --cluster nats://0.0.0.0:6222 --routes nats://nats-1:6222,nats://nats-2:6222
    ports: []
    volumes: ["nats-3:/data"]

configs:
  nats:
    file: examples/nats/flextwin.conf

volumes:
  postgres:
  nats:
  cluster-postgres:
  nats-1:
  nats-2:
  nats-3:
