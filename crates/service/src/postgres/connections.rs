//! One sqlx pool on one server, and how a statement gets a connection of it.
//!
//! A statement that finds no idle connection makes sqlx open one, and then waits for that one alone,
//! even while the server refuses it and others fall idle. So once the server has refused,
//! statements queue here until one is idle.

use std::cell::Cell;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use sea_orm::sqlx::postgres::PgPoolOptions;
use sea_orm::sqlx::{self, Connection, PgConnection, PgPool};
use sea_orm::{DatabaseConnection, DbErr, RuntimeErr};
use tokio::sync::Mutex;
use tokio::time::{Instant, sleep, timeout, timeout_at};

use super::Settings;
use super::health::{Health, SILENCE};
use super::primary::Primary;
use super::session::Session;

const PING_AFTER_IDLE: Duration = Duration::from_secs(1);
/// How often a waiting statement looks whether it still should.
const LOOK_INTERVAL: Duration = Duration::from_millis(100);
const IDLE_POLL: Duration = Duration::from_millis(1);

tokio::task_local! {
    /// Whether the statement has been given a connection. Until then it is safe to begin it again.
    static HAS_CONNECTION: Cell<bool>;
}

fn note_connection() {
    let _ = HAS_CONNECTION.try_with(|has| has.set(true));
}

pub(super) struct Connections {
    pub(super) db: DatabaseConnection,
    pub(super) pool: PgPool,
    pub(super) primary: Primary,
    pub(super) health: Arc<Health>,
    pub(super) session: Session,
    queue: Mutex<()>,
}

impl Connections {
    pub(super) fn open(settings: &Settings, primary: Primary) -> Self {
        let (health, limit) = (Arc::new(Health::new()), settings.operation_timeout);
        let (size, session) = (size(settings, &primary), settings.serving_session());
        let (on_acquire, on_release) = (health.clone(), health.clone());
        let pool = session
            .install(PgPoolOptions::new(), note_connection)
            .max_connections(size)
            .min_connections(settings.kept_warm.min(size))
            .max_lifetime(settings.max_lifetime)
            .acquire_timeout(limit)
            .test_before_acquire(false)
            .before_acquire(move |connection, usage| {
                let health = on_acquire.clone();
                Box::pin(async move {
                    if usage.idle_for > PING_AFTER_IDLE {
                        ping(connection, limit / 2, &health).await?;
                    }
                    note_connection();
                    Ok(true)
                })
            })
            // sqlx pings after this with no time limit, which would tie up a silent connection's place.
            .after_release(move |connection, _| {
                let health = on_release.clone();
                Box::pin(async move {
                    let stalled_at = health.observed().stalled_at;
                    if stalled_at.is_some_and(|at| at.elapsed() < SILENCE) {
                        ping(connection, limit, &health).await?;
                    }
                    Ok(true)
                })
            })
            .connect_lazy_with(primary.host.options.clone());
        Self {
            db: pool.clone().into(),
            pool,
            primary,
            health,
            session,
            queue: Mutex::new(()),
        }
    }

    /// Runs `work`, which takes one connection of the pool. Gives `None` if it got none, in which
    /// case nothing was sent.
    pub(super) async fn attempt<T>(
        &self,
        work: impl Future<Output = Result<T, DbErr>>,
        deadline: Instant,
    ) -> Option<Result<T, DbErr>> {
        let watched = self.watch(work, deadline);
        HAS_CONNECTION.scope(Cell::new(false), watched).await
    }

    async fn watch<T>(
        &self,
        work: impl Future<Output = Result<T, DbErr>>,
        deadline: Instant,
    ) -> Option<Result<T, DbErr>> {
        let mut work = pin!(work);
        // It is dropped before `work`, so the stall is known when the connection is released.
        let _timer = StallTimer(&self.health, Instant::now());
        let mut outcome = None;
        if self.health.is_limited() {
            let _turn = timeout_at(deadline, self.wait_for_idle()).await.ok()?;
            // The first poll takes the idle connection, before the next in the queue can see it.
            outcome = work.as_mut().now_or_never();
        }
        let outcome = loop {
            if let Some(outcome) = outcome {
                break outcome;
            }
            outcome = timeout(LOOK_INTERVAL, work.as_mut()).await.ok();
            if outcome.is_some() {
                continue;
            }
            if !HAS_CONNECTION.with(Cell::get) {
                self.health.observed().is_starved = true;
                // The size counts the connection that is being opened for this statement.
                let waits_in_vain = self.health.is_limited() && self.pool.size() > 1;
                if waits_in_vain || self.pool.is_closed() || Instant::now() >= deadline {
                    return None;
                }
            } else if self.health.observed().is_abandoned {
                return Some(Err(unavailable("the server has stopped answering")));
            }
        };

        if HAS_CONNECTION.with(Cell::get) {
            self.health.observed().answered_at = Instant::now();
            return Some(outcome);
        }
        match outcome {
            Err(DbErr::ConnectionAcquire(_)) => None,
            // A new connection was refused, but those that are open still work.
            Err(DbErr::Conn(_)) if self.pool.size() > 0 && !self.health.is_in_doubt() => {
                self.health.observed().is_starved = true;
                sleep(LOOK_INTERVAL).await;
                None
            }
            outcome => Some(outcome),
        }
    }

    async fn wait_for_idle(&self) -> tokio::sync::MutexGuard<'_, ()> {
        let turn = self.queue.lock().await;
        while self.pool.num_idle() == 0
            && self.pool.size() > 0
            && !self.pool.is_closed()
            && self.health.is_limited()
        {
            sleep(IDLE_POLL).await;
        }
        turn
    }

    /// Closes the idle connections now, and the others when they are released.
    pub(super) fn retire(&self) {
        // sqlx's `close` would leave the idle ones open until the last silent one has come back.
        let idle: Vec<_> = std::iter::from_fn(|| self.pool.try_acquire()).collect();
        drop(self.pool.close());
        drop(idle);
    }
}

/// Under a limit the pool takes half, which leaves room for `LISTEN` and for a successor to start.
fn size(settings: &Settings, primary: &Primary) -> u32 {
    let (wanted, limit) = (settings.max_open.get(), primary.limit);
    if wanted < limit {
        return wanted;
    }
    let size = (limit / 2).max(1);
    tracing::warn!(
        limit,
        pool = size,
        "{} is {limit}, too few for POSTGRES_MAX_OPEN_CONNS = {wanted}, so the pool is smaller",
        primary.limit_name
    );
    size
}

async fn ping(connection: &mut PgConnection, limit: Duration, health: &Health) -> sqlx::Result<()> {
    let answer = timeout(limit, connection.ping()).await;
    answer.unwrap_or_else(|silence| {
        health.observed().is_broken = true;
        Err(sqlx::Error::Io(silence.into()))
    })
}

pub(super) fn unavailable(cause: impl Into<String>) -> DbErr {
    DbErr::Conn(RuntimeErr::Internal(cause.into()))
}

struct StallTimer<'a>(&'a Health, Instant);

impl Drop for StallTimer<'_> {
    fn drop(&mut self) {
        if self.1.elapsed() > SILENCE {
            self.0.observed().stalled_at = Some(Instant::now());
        }
    }
}
