# The whole platform on one Linux host. Copy compose.env to .env beside this file and fill it in, and make
# the files in tokens/ as docs/deployment.md shows. Nothing here has TLS, and the sandbox's Lobby and
# Prometheus ask for no token, so ports are published on loopback only.

x-build: &build
  context: ..
  dockerfile: deploy/Dockerfile
  args:
    BUILD_IMAGE: ${BUILD_IMAGE:-rust:1.95-bookworm}
    BASE_IMAGE: ${BASE_IMAGE:-debian:bookworm-slim}
    PROGRAMS: ${PROGRAMS:-}

x-service: &service
  image: gamemaster
  build: *build
  restart: unless-stopped
  # Above the services' SHUTDOWN_TIMEOUT.
  stop_grace_period: 40s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  gamemaster:
    <<: *service
    environment:
      GAMEMASTER_INSTALLATION: &installation ${INSTALLATION:-}
      GAMEMASTER_POSTGRES_PRIMARY_DSN: &dsn postgres://galaxy:${POSTGRES_PASSWORD:?set it in .env}@postgres/galaxy
      GAMEMASTER_REDIS_MASTER_ADDR: redis:6379
      GAMEMASTER_REDIS_PASSWORD: &redis-password ${REDIS_PASSWORD:?set it in .env}
      GAMEMASTER_LOBBY_INTERNAL_BASE_URL: ${LOBBY_URL:-http://lobby:8095}
      GAMEMASTER_RTM_INTERNAL_BASE_URL: http://rtmanager:8096
      GAMEMASTER_DOWNTIME_GRACE: ${DOWNTIME_GRACE-2h}
      GAMEMASTER_SNAPSHOTS: "true"
      GAMEMASTER_TOKENS_FILE: /etc/galaxy/tokens/gamemaster
      GAMEMASTER_RTM_TOKEN: ${RTM_TOKEN:?set it in .env}
      GAMEMASTER_LOBBY_TOKEN: ${LOBBY_TOKEN:-}
    # The folder is mounted, since a mounted file would not change when an editor replaces it.
    volumes: [&tokens "./tokens:/etc/galaxy/tokens:ro"]
    ports: ["127.0.0.1:${GAMEMASTER_PORT:-8097}:8097"]
    networks: [default, engines, stores]
    healthcheck:
      test: [CMD, gamemaster, ready]
      interval: 10s
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}

  rtmanager:
    <<: *service
    command: [rtmanager, serve]
    environment:
      RTMANAGER_INSTALLATION: *installation
      RTMANAGER_POSTGRES_PRIMARY_DSN: *dsn
      RTMANAGER_REDIS_MASTER_ADDR: redis:6379
      RTMANAGER_REDIS_PASSWORD: *redis-password
      RTMANAGER_GAME_STATE_ROOT: &state-root ${GAME_STATE_ROOT:-/var/lib/galaxy/games}
      RTMANAGER_DOCKER_NETWORK: &engine-network ${ENGINE_NETWORK:-galaxy-net}
      RTMANAGER_TOKENS_FILE: /etc/galaxy/tokens/rtmanager
    group_add: ["${DOCKER_GID:?set it in .env}"]
    volumes:
      - *tokens
      - /var/run/docker.sock:/var/run/docker.sock
      # Under the host's path, since it is Docker that mounts each game's folder for its engine.
      - &games ${GAME_STATE_ROOT:-/var/lib/galaxy/games}:${GAME_STATE_ROOT:-/var/lib/galaxy/games}
    ports: ["127.0.0.1:${RTMANAGER_PORT:-8096}:8096"]
    networks: [default, engines, stores]
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
      prepare: {condition: service_completed_successfully}

  # Runs once. It has the sandbox engine's image built, and gives the state root to the services' user.
  prepare:
    image: galaxy-sandbox-engine:1.0.0
    build:
      <<: *build
      target: engine
    user: "0"
    entrypoint: [chown, "10001:10001", *state-root]
    volumes: [*games]
    network_mode: none

  # The sandbox's Lobby, which forgets its games when it stops. LOBBY_URL names a real one.
  lobby:
    <<: *service
    command: [galaxy-sandbox, lobby, --addr, ":8095"]
    ports: ["127.0.0.1:${LOBBY_PORT:-8095}:8095"]

  postgres:
    image: ${POSTGRES_IMAGE:-postgres:15}
    restart: unless-stopped
    environment:
      POSTGRES_USER: galaxy
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    networks: [stores]
    healthcheck:
      # Over TCP, which the image opens only once the database is set up.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, galaxy]
      interval: 2s
      retries: 30

  redis:
    image: ${REDIS_IMAGE:-redis:7}
    restart: unless-stopped
    command: [redis-server, --requirepass, *redis-password, --appendonly, "yes", --maxmemory-policy, noeviction]
    environment:
      REDISCLI_AUTH: *redis-password
    volumes: ["redis:/data"]
    networks: [stores]
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 2s
      retries: 30

  prometheus:
    image: ${PROMETHEUS_IMAGE:-prom/prometheus:v2.42.0}
    restart: unless-stopped
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:${PROMETHEUS_PORT:-9090}:9090"]

networks:
  # Engines reach each other and the two services, which ask them for a token that they do not have.
  engines:
    name: *engine-network
  # Only the two services share it with the stores, and nothing is routed into or out of it.
  stores:
    internal: true

volumes:
  postgres:
  prometheus:
  redis:
