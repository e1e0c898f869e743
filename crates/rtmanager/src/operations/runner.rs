//! What surrounds every operation: a task of its own, the lease, and the log of how it ended.

use std::sync::Arc;
use std::time::Duration;

use gamemaster_entities::storable;
use gamemaster_entities::values::GameId;
use gamemaster_service::telemetry::{self, Scope};
use opentelemetry::trace::SpanKind;
use tokio::time::{Instant, sleep};

use super::{LogContext, OnOutage, Operation, Outcome, Request, Restore, Runtimes};
use crate::clock::now;
use crate::error::{Because, Code, Result};
use crate::events::{Entry, REPLAY};
use crate::lease::{Acquisition, Lease};
use crate::store::{Change, OpKind, OpSource, Origin};

const RECONCILE: &str = "reconcile";
/// The reconciler and most snapshots hold a lease for a moment only, and no caller should be refused for that.
const WAIT_FOR_BRIEF_HOLDER: Duration = Duration::from_secs(3);
const LEASE_POLL: Duration = Duration::from_millis(10);

impl Runtimes {
    /// Carries out a request, even if the caller stops waiting. A busy game is a `conflict`.
    pub(crate) async fn perform(
        self: &Arc<Self>,
        game: GameId,
        request: Request,
        origin: Origin,
    ) -> Result<Outcome> {
        let runtimes = self.clone();
        let scope = scope(&game, Some(request.kind()), &origin);
        self.in_own_task(scope, async move {
            let lease = runtimes.lease_unless_busy(&game, request.kind()).await;
            runtimes
                .execute(lease, &game, &request, origin, OnOutage::Fail)
                .await
        })
        .await
    }

    pub(super) async fn in_own_task<T: Send + 'static>(
        &self,
        scope: Scope,
        work: impl Future<Output = Result<T>> + Send + 'static,
    ) -> Result<T> {
        let parent = telemetry::trace_context();
        let task = self.tasks.spawn(scope.run(async move {
            telemetry::in_span("operation", SpanKind::Internal, parent.as_deref(), work).await
        }));
        let panicked = |_| Err(Code::InternalError.because("the operation broke off; see the log"));
        task.await.unwrap_or_else(panicked)
    }

    /// Carries out a request that can wait. `None` means that the lease is not to be had just now.
    pub(crate) async fn try_perform(
        &self,
        game: &GameId,
        request: &Request,
        origin: &Origin,
        on_outage: OnOutage,
    ) -> Option<Result<Outcome>> {
        let Ok(Acquisition::Taken(lease)) = self.lease(game, request.kind().into()).await else {
            return None;
        };
        let work = self.execute(Ok(lease), game, request, origin.clone(), on_outage);
        let work = telemetry::in_span("operation", SpanKind::Consumer, None, work);
        Some(scope(game, Some(request.kind()), origin).run(work).await)
    }

    /// Brings a game's record in line with what runs. `false` means that the game is busy.
    pub(crate) async fn reconcile(&self, game: &GameId) -> Result<bool> {
        let Acquisition::Taken(lease) = self.lease(game, RECONCILE).await? else {
            return Ok(false);
        };
        let observed = async { self.begin(&lease, game).await?.observe().await };
        let outcome = scope(game, None, &RECONCILER).run(observed).await;
        let outcome = outcome.map(|()| true);
        lease.release().await;
        outcome
    }

    /// Removes what a restore that was cut off has left, unless the game is busy.
    pub(crate) async fn clear_staging(&self, game: &GameId) -> Result<()> {
        let Acquisition::Taken(lease) = self.lease(game, RECONCILE).await? else {
            return Ok(());
        };
        let cleared = async {
            let operation = self.begin(&lease, game).await?;
            operation.clear_staging(&operation.open_save().await?).await;
            Ok(())
        };
        let cleared = scope(game, None, &RECONCILER).run(cleared).await;
        lease.release().await;
        cleared
    }

    pub(super) async fn lease(&self, game: &GameId, purpose: &str) -> Result<Acquisition> {
        Lease::take(&self.redis, game, purpose, self.settings.lease_ttl).await
    }

    pub(super) async fn lease_unless_busy(&self, game: &GameId, kind: OpKind) -> Result<Lease> {
        let since = Instant::now();
        loop {
            match self.lease(game, kind.into()).await? {
                Acquisition::Taken(lease) => return Ok(lease),
                Acquisition::Busy(with)
                    if [RECONCILE, OpKind::Snapshot.into()].contains(&with.as_str())
                        && since.elapsed() < WAIT_FOR_BRIEF_HOLDER =>
                {
                    sleep(LEASE_POLL).await;
                }
                Acquisition::Busy(with) => {
                    let message = format!("another operation on game {game} is under way: {with}");
                    return Err(Code::Conflict.because(message));
                }
            }
        }
    }

    /// What it observes goes into the log as the reconciler's, whoever has asked.
    pub(super) async fn begin<'a>(
        &'a self,
        lease: &'a Lease,
        game: &'a GameId,
    ) -> Result<Operation<'a>> {
        Ok(Operation {
            runtimes: self,
            lease,
            context: LogContext {
                game,
                origin: RECONCILER,
                stop_reason: None,
                started_at: now(),
            },
            record: self.store.record(game).await?,
        })
    }

    async fn execute(
        &self,
        lease: Result<Lease>,
        game: &GameId,
        request: &Request,
        origin: Origin,
        on_outage: OnOutage,
    ) -> Result<Outcome> {
        let stop_reason = match request {
            Request::Stop(reason) => Some(*reason),
            _ => None,
        };
        let context = LogContext {
            game,
            origin,
            stop_reason,
            started_at: now(),
        };
        let (mut image_ref, mut repeated) = (None, false);
        let outcome = async {
            let mut operation = self
                .begin(lease.as_ref().map_err(Clone::clone)?, game)
                .await?;
            let observed = operation.observe().await;
            operation.context = context.clone();
            if let Err(failure) = observed {
                if let Some(reason) = stop_reason
                    && operation.earlier_outcome(request).await?.is_none()
                {
                    operation.remember_stop(reason).await?;
                }
                return Err(failure);
            }
            image_ref = operation
                .record
                .as_ref()
                .map(|record| record.image_ref.clone());
            let earlier = operation.earlier_outcome(request).await?;
            repeated = earlier.is_some();
            match earlier {
                Some(earlier) => earlier.and_then(|()| operation.nothing_to_do()),
                None => operation.run(request).await,
            }
        };
        let outcome = match outcome.await {
            Err(failure) if request.is_recovery() => Err(failure.for_recovery()),
            Err(failure) if request.is_guarded() => Err(failure.for_game_master()),
            outcome => outcome,
        };
        let is_outage = outcome.as_ref().is_err_and(|failure| failure.is_outage);
        if !is_outage || on_outage == OnOutage::Fail {
            self.log_outcome(&context, request, image_ref, repeated, &outcome)
                .await;
        }
        if let Ok(lease) = lease {
            lease.release().await;
        }
        outcome
    }

    /// Logs the ends that have no commit of their own, and tells the administrators of a failed start.
    async fn log_outcome(
        &self,
        context: &LogContext<'_>,
        request: &Request,
        current_image: Option<String>,
        repeated: bool,
        outcome: &Result<Outcome>,
    ) {
        let record = outcome.as_ref().ok().map(|done| &done.record);
        let mut row = context.row(request.kind(), record);
        let mut notice = None;
        match outcome {
            Ok(done) if done.replay => row.error_code = Some(REPLAY),
            Ok(_)
                if matches!(
                    request,
                    Request::Restart(_) | Request::Patch(..) | Request::Restore(_)
                ) => {}
            Ok(_) => return,
            Err(failure) => {
                telemetry::span_error(&failure.message);
                row.error_code = Some(failure.code.as_str());
                row.error_message = Some(failure.message.clone());
                row.image_ref = match request {
                    Request::Start(image) => Some(storable(image)),
                    Request::Patch(image, ..)
                    | Request::Restore(Restore {
                        image: Some(image), ..
                    }) => Some(image.to_string()),
                    _ => current_image,
                };
                let image = row.image_ref.as_deref().unwrap_or("");
                let notified =
                    failure.code.is_notified() && request.notifies_of_failed_start() && !repeated;
                notice = notified.then(|| Entry::start_failure(context.game, image, failure));
            }
        }
        let change = Change {
            record: None,
            log: Some(&row),
            entry: notice.as_ref(),
            exit: None,
        };
        let committed = self.store.commit(change).await;
        self.report(&row);
        let Err(error) = committed else { return };
        tracing::warn!(%error, "cannot write the operation log");
        // The failure to tell of may be PostgreSQL's own.
        if let Some(command) = notice.map(|notice| notice.command(&self.settings.streams))
            && let Err(error) = command.exec_async(&mut self.redis.shared()).await
        {
            tracing::error!(%error, "cannot notify the administrators");
        }
    }
}

const RECONCILER: Origin = Origin {
    source: OpSource::AutoReconcile,
    reference: None,
    sent_at: None,
    key: None,
};

pub(super) fn scope(game: &GameId, kind: Option<OpKind>, origin: &Origin) -> Scope {
    Scope {
        request_id: origin.reference.clone(),
        game_id: Some(game.to_string()),
        op_kind: kind.map(Into::into),
        op_source: Some(origin.source.into()),
        ..Scope::default()
    }
}
