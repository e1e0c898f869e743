//! What can be done to a game's engine, one file each.
//!
//! Every operation takes the game's lease and then [observes](observe) what really runs. So a flow
//! starts from a true record, whatever a crash or an operator has left, and can always be repeated.

mod cleanup;
mod delete;
mod launch;
mod logs;
mod observe;
mod replace;
mod request;
mod restore;
mod runner;
mod snapshot;
mod start;
mod steps;
mod stop;

use std::sync::Arc;

use gamemaster_entities::values::GameId;
use gamemaster_entities::{Time, storable};
use gamemaster_rtmanager_wire::{EngineExit, Health, StopReason};
use gamemaster_service::postgres::Pool;
use gamemaster_service::redis::Redis;
use opentelemetry::KeyValue;
use tokio_util::task::TaskTracker;

pub(crate) use self::request::Request;
pub(crate) use self::restore::Restore;
use crate::clock::now;
use crate::driver::Driver;
use crate::error::{Because, Code, Failure, Result};
use crate::events::Entry;
use crate::health_check::HealthCheck;
use crate::lease::Lease;
use crate::metrics::Metrics;
use crate::save::Save;
use crate::settings::Settings;
use crate::snapshots::Snapshots;
use crate::store::{Change, LogRow, OpKind, Origin, Record, Store};

/// All that operations act on.
pub(crate) struct Runtimes {
    pub(crate) settings: Settings,
    pub(crate) store: Arc<Store>,
    pub(crate) redis: Redis,
    pub(crate) driver: Arc<dyn Driver>,
    pub(crate) snapshots: Snapshots,
    pub(crate) health_check: HealthCheck,
    pub(crate) metrics: Metrics,
    /// A shutdown waits for these tasks.
    pub(crate) tasks: TaskTracker,
}

/// What becomes of a request that finds a store or Docker unavailable.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OnOutage {
    Fail,
    /// The caller tries again. So the failure stays out of the operation log, where the next try
    /// would find it and take it for the request's result.
    Retry,
}

pub(crate) struct Outcome {
    pub(crate) record: Record,
    /// There was nothing to do.
    pub(crate) replay: bool,
}

/// One game, under its lease.
struct Operation<'a> {
    runtimes: &'a Runtimes,
    lease: &'a Lease,
    context: LogContext<'a>,
    /// This is the record as it was last committed.
    record: Option<Record>,
}

/// What all log rows of one request have in common.
#[derive(Clone)]
struct LogContext<'a> {
    game: &'a GameId,
    origin: Origin,
    stop_reason: Option<StopReason>,
    started_at: Time,
}

impl LogContext<'_> {
    fn row(&self, kind: OpKind, record: Option<&Record>) -> LogRow {
        LogRow {
            game_id: self.game.clone(),
            kind,
            origin: self.origin.clone(),
            image_ref: record.map(|record| storable(&record.image_ref)),
            container_id: record.and_then(|record| record.container_id.clone()),
            stop_reason: self.stop_reason.filter(|_| kind == OpKind::Stop),
            desired_status: record.map(|record| record.desired_status),
            error_code: None,
            error_message: None,
            started_at: self.started_at,
        }
    }
}

impl Operation<'_> {
    fn existing(&self) -> Result<Record> {
        self.record
            .clone()
            .ok_or_else(|| not_found(self.context.game))
    }

    async fn open_save(&self) -> Result<Arc<dyn Save>> {
        let placer = self.runtimes.driver.placer();
        placer.open_save(self.context.game).await
    }

    fn nothing_to_do(&self) -> Result<Outcome> {
        let record = self.existing()?;
        Ok(Outcome {
            record,
            replay: true,
        })
    }

    /// Commits the record together with its log row and its health event.
    async fn save(
        &mut self,
        record: Record,
        kind: Option<OpKind>,
        event: Option<Health>,
    ) -> Result<Outcome> {
        self.save_with_exit(record, kind, event, None).await
    }

    /// Also keeps `exit` as the game's last one.
    async fn save_with_exit(
        &mut self,
        record: Record,
        kind: Option<OpKind>,
        event: Option<Health>,
        exit: Option<EngineExit>,
    ) -> Result<Outcome> {
        // A removal tells of the container that is gone.
        let named = self
            .record
            .as_ref()
            .filter(|_| record.container_id.is_none());
        let named = named.unwrap_or(&record);
        let row = kind.map(|kind| self.context.row(kind, Some(named)));
        let entry =
            event.map(|event| Entry::health(&named.game_id, named.container_id.as_deref(), event));
        let change = Change {
            record: Some((self.record.as_ref(), &record)),
            log: row.as_ref(),
            entry: entry.as_ref(),
            exit: exit.as_ref().map(|exit| (self.context.game, exit)),
        };
        self.runtimes.store.commit(change).await?;
        if let Some(row) = &row {
            self.runtimes.report(row);
        }
        self.record = Some(record.clone());
        Ok(Outcome {
            record,
            replay: false,
        })
    }
}

impl Runtimes {
    pub(crate) fn new(
        settings: Settings,
        db: Pool,
        redis: Redis,
        driver: Arc<dyn Driver>,
    ) -> anyhow::Result<Self> {
        Ok(Self {
            store: Arc::new(Store::new(db, settings.postgres.operation_timeout)),
            snapshots: Snapshots::open(&settings.snapshots, &settings.state_root)?,
            health_check: HealthCheck::new(settings.probe_timeout)?,
            metrics: Metrics::new(),
            tasks: TaskTracker::new(),
            driver,
            redis,
            settings,
        })
    }

    /// Gives a log row its line in the service's log, and counts it.
    fn report(&self, row: &LogRow) {
        let (op_kind, op_source): (&str, &str) = (row.kind.into(), row.origin.source.into());
        let (outcome, error_code) = (row.outcome(), row.error_code);
        let container_id = row.container_id.as_deref();
        match &row.error_message {
            Some(error) => tracing::warn!(
                op_kind,
                op_source,
                outcome,
                error_code,
                error,
                "operation failed"
            ),
            None => tracing::info!(
                op_kind,
                op_source,
                outcome,
                error_code,
                container_id,
                "operation done"
            ),
        }
        let labels = [
            KeyValue::new("op_kind", op_kind),
            KeyValue::new("op_source", op_source),
            KeyValue::new("outcome", outcome),
            KeyValue::new("error_code", error_code.unwrap_or("")),
        ];
        self.metrics.operations.add(1, &labels);
        let seconds = (now() - row.started_at).as_seconds_f64().max(0.0);
        self.metrics.duration.record(seconds, &labels[..1]);
    }
}

pub(crate) fn not_found(game: &GameId) -> Failure {
    Code::RuntimeNotFound.because(format!("game {game} has never been started"))
}
