# Written by scripts/freeze-release. Never edit it.
GAMEMASTER_AUTO_RECOVERY:
  accepts:
  - '0'
  - 'true'
  default: 'true'
GAMEMASTER_CONTROL_CONCURRENCY:
  accepts:
  - '7'
  default: '64'
GAMEMASTER_DEBUGGER_ENABLED:
  accepts:
  - '0'
  - 'true'
  default: 'false'
GAMEMASTER_DEBUGGER_PUBLISH_LOCAL_ATTACH:
  accepts:
  - '0'
  - 'true'
  default: 'false'
GAMEMASTER_DEBUGGER_ROUTE_LABEL:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
GAMEMASTER_DOWNTIME_GRACE:
  accepts:
  - 1m30s
  - 64m
  default: none
GAMEMASTER_DOWNTIME_THRESHOLD:
  accepts:
  - 1m30s
  - 64m
  default: 2m
GAMEMASTER_ENGINE_CALL_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 30s
GAMEMASTER_ENGINE_PROBE_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 5s
GAMEMASTER_EVENT_RETENTION:
  accepts:
  - 1m30s
  - 64m
  default: 168h
GAMEMASTER_FAILED_JOB_RETENTION:
  accepts:
  - 1m30s
  - 64m
  default: 720h
GAMEMASTER_FINISHED_ENGINE_RETENTION:
  accepts:
  - 1m30s
  - 64m
  default: none
GAMEMASTER_INSTALLATION:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
GAMEMASTER_INTERNAL_HTTP_ADDR:
  accepts:
  - 1:1
  default: required
GAMEMASTER_INTERNAL_HTTP_IDLE_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 60s
GAMEMASTER_INTERNAL_HTTP_READ_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 5s
GAMEMASTER_INTERNAL_HTTP_WRITE_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 30s
GAMEMASTER_JOB_LEASE:
  accepts:
  - 1m30s
  - 64m
  default: 10s
GAMEMASTER_JOB_MAX_ATTEMPTS:
  accepts:
  - '7'
  default: '5'
GAMEMASTER_JOB_RETENTION:
  accepts:
  - 1m30s
  - 64m
  default: 24h
GAMEMASTER_JOB_RETRY_BACKOFF:
  accepts:
  - 1m30s
  - 64m
  default: 1s
GAMEMASTER_LOBBY_INTERNAL_BASE_URL:
  accepts:
  - http://127.0.0.1:1
  default: required
GAMEMASTER_LOBBY_INTERNAL_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 2s
GAMEMASTER_LOBBY_TOKEN:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
GAMEMASTER_LOG_LEVEL:
  accepts:
  - warn
  default: info
GAMEMASTER_MAX_BYTES_IN_FLIGHT:
  accepts:
  - 64m
  default: 256m
GAMEMASTER_MAX_BYTES_PER_GAME:
  accepts:
  - 64m
  default: 32m
GAMEMASTER_MAX_SLOW_CALLS:
  accepts:
  - '7'
  default: '4096'
GAMEMASTER_MEMBERSHIP_CACHE_MAX_GAMES:
  accepts:
  - '7'
  default: '4096'
GAMEMASTER_MEMBERSHIP_CACHE_TTL:
  accepts:
  - 1m30s
  - 64m
  default: 30s
GAMEMASTER_POSTGRES_CONN_MAX_LIFETIME:
  accepts:
  - 1m30s
  - 64m
  default: 30m
GAMEMASTER_POSTGRES_MAX_IDLE_CONNS:
  accepts:
  - '0'
  - '7'
  default: '2'
GAMEMASTER_POSTGRES_MAX_OPEN_CONNS:
  accepts:
  - '7'
  default: '10'
GAMEMASTER_POSTGRES_OPERATION_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 2s
GAMEMASTER_POSTGRES_PRIMARY_DSN:
  accepts:
  - postgres://127.0.0.1:1/games
  default: required
GAMEMASTER_POSTGRES_REPLICA_DSNS:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
GAMEMASTER_RECOVERY_DELAY:
  accepts:
  - 1m30s
  - 64m
  default: 30s
GAMEMASTER_RECOVERY_MAX_RESTARTS:
  accepts:
  - '7'
  default: '5'
GAMEMASTER_REDIS_CA_FILE:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
GAMEMASTER_REDIS_DB:
  accepts:
  - '0'
  - '7'
  default: '0'
GAMEMASTER_REDIS_HEALTH_EVENTS_STREAM:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: runtime:health_events
GAMEMASTER_REDIS_LOBBY_EVENTS_STREAM:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: gm:lobby_events
GAMEMASTER_REDIS_MASTER_ADDR:
  accepts:
  - 1:1
  default: required
GAMEMASTER_REDIS_NOTIFICATION_INTENTS_STREAM:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: notification:intents
GAMEMASTER_REDIS_OPERATION_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 2s
GAMEMASTER_REDIS_PASSWORD:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: required
GAMEMASTER_REDIS_REPLICA_ADDRS:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
GAMEMASTER_REDIS_SENTINEL_ADDRS:
  accepts:
  - 1:1
  default: none
GAMEMASTER_REDIS_SENTINEL_MASTER:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
GAMEMASTER_REDIS_SENTINEL_PASSWORD:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
GAMEMASTER_REDIS_URL:
  accepts: []
  default: none
GAMEMASTER_RTM_INTERNAL_BASE_URL:
  accepts:
  - http://127.0.0.1:1
  default: required
GAMEMASTER_RTM_INTERNAL_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 5s
GAMEMASTER_RTM_TOKEN:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
GAMEMASTER_SCHEDULER_TICK_INTERVAL:
  accepts:
  - 1m30s
  - 64m
  default: 1s
GAMEMASTER_SHUTDOWN_DELAY:
  accepts:
  - 1m30s
  - 64m
  default: none
GAMEMASTER_SHUTDOWN_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 30s
GAMEMASTER_SNAPSHOTS:
  accepts:
  - '0'
  - 'true'
  default: 'false'
GAMEMASTER_SNAPSHOT_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 30s
GAMEMASTER_STREAM_BLOCK_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 5s
GAMEMASTER_TOKENS_FILE:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
GAMEMASTER_TURN_CONCURRENCY:
  accepts:
  - '7'
  default: '256'
GAMEMASTER_TURN_DRAIN_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 2s
GAMEMASTER_TURN_GENERATION_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 60s
RTMANAGER_CLEANUP_INTERVAL:
  accepts:
  - 1m30s
  - 64m
  default: 1h
RTMANAGER_CONTAINER_RETENTION:
  accepts:
  - 1m30s
  - 64m
  default: 720h
RTMANAGER_CONTAINER_STOP_TIMEOUT_SECONDS:
  accepts:
  - '0'
  - '7'
  default: '20'
RTMANAGER_DEFAULT_CPU_QUOTA:
  accepts:
  - '7'
  - '0.5'
  default: '1'
RTMANAGER_DEFAULT_MEMORY:
  accepts:
  - 64m
  default: 512m
RTMANAGER_DEFAULT_PIDS_LIMIT:
  accepts:
  - '7'
  default: '512'
RTMANAGER_DOCKER_CONFIG:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
RTMANAGER_DOCKER_ENGINE_ACCESS:
  accepts:
  - loopback
  default: network
RTMANAGER_DOCKER_HOST:
  accepts:
  - unix:///nowhere/docker.sock
  default: unix:///var/run/docker.sock
RTMANAGER_DOCKER_INIT:
  accepts:
  - '0'
  - 'true'
  default: 'true'
RTMANAGER_DOCKER_NETWORK:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: galaxy-net
RTMANAGER_DRIVER:
  accepts:
  - docker
  default: docker
RTMANAGER_ENGINE_LOG_SIZE:
  accepts:
  - 64m
  default: 10m
RTMANAGER_ENGINE_PORTS:
  accepts:
  - 30001-30009
  default: 20000-29999
RTMANAGER_ENGINE_START_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 10s
RTMANAGER_GAME_LEASE_TTL:
  accepts:
  - 1m30s
  - 64m
  default: 15s
RTMANAGER_GAME_STATE_OWNER:
  accepts:
  - 1:1
  default: none
RTMANAGER_GAME_STATE_ROOT:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: required
RTMANAGER_IMAGE_PULL_POLICY:
  accepts:
  - never
  default: if_missing
RTMANAGER_IMAGE_PULL_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 5m
RTMANAGER_INSTALLATION:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
RTMANAGER_INTERNAL_HTTP_ADDR:
  accepts:
  - 1:1
  default: required
RTMANAGER_INTERNAL_HTTP_IDLE_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 60s
RTMANAGER_INTERNAL_HTTP_READ_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 5s
RTMANAGER_INTERNAL_HTTP_WRITE_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 30s
RTMANAGER_JOB_OUTAGE_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 5m
RTMANAGER_LOG_LEVEL:
  accepts:
  - warn
  default: info
RTMANAGER_OPERATION_LOG_RETENTION:
  accepts:
  - 1m30s
  - 64m
  default: 2160h
RTMANAGER_POSTGRES_CONN_MAX_LIFETIME:
  accepts:
  - 1m30s
  - 64m
  default: 30m
RTMANAGER_POSTGRES_MAX_IDLE_CONNS:
  accepts:
  - '0'
  - '7'
  default: '2'
RTMANAGER_POSTGRES_MAX_OPEN_CONNS:
  accepts:
  - '7'
  default: '10'
RTMANAGER_POSTGRES_OPERATION_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 2s
RTMANAGER_POSTGRES_PRIMARY_DSN:
  accepts:
  - postgres://127.0.0.1:1/games
  default: required
RTMANAGER_POSTGRES_REPLICA_DSNS:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
RTMANAGER_PROBE_FAILURES_THRESHOLD:
  accepts:
  - '7'
  default: '3'
RTMANAGER_PROBE_INTERVAL:
  accepts:
  - 1m30s
  - 64m
  default: 10s
RTMANAGER_PROBE_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 2s
RTMANAGER_PROCESS_COMMAND:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: required
RTMANAGER_RECONCILE_INTERVAL:
  accepts:
  - 1m30s
  - 64m
  default: 30s
RTMANAGER_REDIS_CA_FILE:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
RTMANAGER_REDIS_DB:
  accepts:
  - '0'
  - '7'
  default: '0'
RTMANAGER_REDIS_HEALTH_EVENTS_STREAM:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: runtime:health_events
RTMANAGER_REDIS_JOB_RESULTS_STREAM:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: runtime:job_results
RTMANAGER_REDIS_MASTER_ADDR:
  accepts:
  - 1:1
  default: required
RTMANAGER_REDIS_NOTIFICATION_INTENTS_STREAM:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: notification:intents
RTMANAGER_REDIS_OPERATION_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 2s
RTMANAGER_REDIS_PASSWORD:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: required
RTMANAGER_REDIS_REPLICA_ADDRS:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
RTMANAGER_REDIS_SENTINEL_ADDRS:
  accepts:
  - 1:1
  default: none
RTMANAGER_REDIS_SENTINEL_MASTER:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
RTMANAGER_REDIS_SENTINEL_PASSWORD:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
RTMANAGER_REDIS_START_JOBS_STREAM:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: runtime:start_jobs
RTMANAGER_REDIS_STOP_JOBS_STREAM:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: runtime:stop_jobs
RTMANAGER_REDIS_URL:
  accepts: []
  default: none
RTMANAGER_SHUTDOWN_DELAY:
  accepts:
  - 1m30s
  - 64m
  default: none
RTMANAGER_SHUTDOWN_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 30s
RTMANAGER_SNAPSHOT_INSTANCE_ROLE:
  accepts:
  - '0'
  - 'true'
  default: 'false'
RTMANAGER_SNAPSHOT_KEEP:
  accepts:
  - '7'
  default: '10'
RTMANAGER_SNAPSHOT_MAX_SIZE:
  accepts:
  - 64m
  default: 4g
RTMANAGER_SNAPSHOT_PATCH_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 10s
RTMANAGER_SNAPSHOT_RESTORE_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 10m
RTMANAGER_SNAPSHOT_STORE:
  accepts: []
  default: none
RTMANAGER_STREAM_BLOCK_TIMEOUT:
  accepts:
  - 1m30s
  - 64m
  default: 5s
RTMANAGER_TOKENS_FILE:
  accepts:
  - '0'
  - '7'
  - '0.5'
  - 1m30s
  - 'true'
  - warn
  - never
  - loopback
  - docker
  - unix:///nowhere/docker.sock
  - 64m
  - 1:1
  - 30001-30009
  - http://127.0.0.1:1
  - postgres://127.0.0.1:1/games
  default: none
