//! PostgreSQL and Redis as they are run in production, as `docs/stores.md` describes it.

mod pgbouncer;
mod postgres_connecting;
mod postgres_failover;
mod redis;
mod databases;
mod installations;
mod refused_writes;
mod secret_files;
mod service;
