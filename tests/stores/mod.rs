//! PostgreSQL and Redis as they are run in production, as `docs/stores.md` describes it.

mod databases;
mod installations;
mod pgbouncer;
mod postgres_connecting;
mod postgres_failover;
mod redis;
mod refused_writes;
mod secret_files;
mod service;
