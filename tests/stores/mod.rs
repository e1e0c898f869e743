//! PostgreSQL and Redis as they are run in production, as `docs/stores.md` describes it.

mod pgbouncer;
mod postgres_connecting;
mod postgres_failover;
mod redis;
