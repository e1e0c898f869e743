//! The routes that run as jobs. Each waits for its job, unless the caller prefers not to.

use std::time::Duration;

use gamemaster_entities::{ErrorCode, Failure, OpKind};
use gamemaster_jobs::Accepted;
use gamemaster_service::openapi::Json;
use gamemaster_service::telemetry::Scope;
use poem::http::header::LOCATION;
use poem_openapi::{ApiResponse, OpenApi};
use tokio::time::timeout_at;

use super::{Game, Tag};
use crate::caller::JobCaller;
use crate::errors::{Error, Result};
use crate::shapes::jobs::Job;
use crate::shapes::repairs::{MoveRequest, RollbackRequest};
use crate::shapes::requests::{ForceRequest, Nothing, PatchRequest, Registration, StopRequest};
use crate::shapes::runtimes::Runtime;
use crate::{Context, PREFIX};

/// A wait ends this long before the write timeout at most, so that its 503 is in time.
const MARGIN: Duration = Duration::from_millis(250);

pub(crate) struct Workflows(pub(crate) Context);

#[derive(ApiResponse)]
enum Answer {
    /// The game as the job left it.
    #[oai(status = 200)]
    Done(Json<Runtime>, #[oai(header = "Location")] Option<String>),
    /// The job, for a caller that prefers not to wait.
    #[oai(status = 202)]
    Accepted(Json<Job>, #[oai(header = "Location")] String),
}

#[OpenApi(prefix_path = "/api/v1/internal")]
impl Workflows {
    /// Register a game
    ///
    /// Initialises the engine with the roster and starts the schedule. A failure leaves no game behind.
    /// With `attach` the engine is only asked for its state.
    /// The `engine_endpoint` of another game that has not ended is a `conflict`.
    ///
    /// Errors: `conflict`, `engine_version_not_found`, `engine_unreachable`,
    /// `engine_validation_error`, `engine_protocol_violation`, `service_unavailable`.
    #[oai(
        path = "/games/:game_id/register-runtime",
        method = "post",
        operation_id = "registerRuntime",
        tag = "Tag::Lobby"
    )]
    async fn register(
        &self,
        game_id: Game,
        caller: JobCaller,
        body: Json<Registration>,
    ) -> Result<Answer> {
        let options = body.0.options();
        let accept =
            self.0
                .game_master
                .register_with(&game_id, body.0.try_into()?, options, &caller.terms);
        self.run(OpKind::RegisterRuntime, &caller, accept).await
    }

    /// Generate a turn now
    ///
    /// The game must be `running` or `generation_failed`. The next turn is then due at the second
    /// tick from now, so that players get a whole interval.
    ///
    /// Errors: `runtime_not_found`, `runtime_not_running`, `conflict`, `engine_unreachable`,
    /// `engine_validation_error`, `engine_protocol_violation`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/force-next-turn",
        method = "post",
        operation_id = "forceNextTurn",
        tag = "Tag::Runtimes"
    )]
    async fn force(
        &self,
        game_id: Game,
        caller: JobCaller,
        body: Json<Option<ForceRequest>>,
    ) -> Result<Answer> {
        let expected = body.0.and_then(|body| body.expected_turn);
        let expected = expected.map(|turn| turn.get().cast_signed());
        let accept = self
            .0
            .game_master
            .force_next_turn(&game_id, expected, &caller.terms);
        self.run(OpKind::ForceNextTurn, &caller, accept).await
    }

    /// Stop a game for good
    ///
    /// The Runtime Manager stops the engine. A game that is already stopped gives 200 and no job.
    ///
    /// Errors: `runtime_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/stop",
        method = "post",
        operation_id = "stopRuntime",
        tag = "Tag::Runtimes"
    )]
    async fn stop(
        &self,
        game_id: Game,
        caller: JobCaller,
        body: Json<StopRequest>,
    ) -> Result<Answer> {
        let accept = self
            .0
            .game_master
            .stop(&game_id, body.0.reason.0, &caller.terms);
        self.run(OpKind::Stop, &caller, accept).await
    }

    /// Move a game to a patch version
    ///
    /// The version must be active, with the game's major and minor numbers. A running turn ends first.
    ///
    /// Errors: `runtime_not_found`, `engine_version_not_found`, `semver_patch_only`,
    /// `runtime_not_running`, `conflict`, `engine_unreachable`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/patch",
        method = "post",
        operation_id = "patchRuntime",
        tag = "Tag::Runtimes"
    )]
    async fn patch(
        &self,
        game_id: Game,
        caller: JobCaller,
        body: Json<PatchRequest>,
    ) -> Result<Answer> {
        let accept = self
            .0
            .game_master
            .patch(&game_id, body.0.version.0, &caller.terms);
        self.run(OpKind::Patch, &caller, accept).await
    }

    /// Restart a game's engine
    ///
    /// A running turn ends first. The job is done once the new container answers.
    ///
    /// Errors: `runtime_not_found`, `runtime_not_running`, `conflict`, `engine_unreachable`,
    /// `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/restart",
        method = "post",
        operation_id = "restartRuntime",
        tag = "Tag::Runtimes"
    )]
    async fn restart(
        &self,
        game_id: Game,
        caller: JobCaller,
        _body: Json<Option<Nothing>>,
    ) -> Result<Answer> {
        let accept = self.0.game_master.restart(&game_id, &caller.terms);
        self.run(OpKind::Restart, &caller, accept).await
    }

    /// Take a game back to an earlier turn
    ///
    /// The save is replaced by a snapshot, so whatever players have sent since that was taken is
    /// lost. The save of the present is stored first, as a snapshot to return to. The players are
    /// told, and get a whole interval. If the engine does not then show that turn and the game's
    /// races, the present is put back. Send an `Idempotency-Key`: without one, a repeat would undo
    /// the orders that were sent since the first. A running turn ends first.
    ///
    /// Errors: `runtime_not_found`, `not_found`, `runtime_not_running`, `conflict`, `engine_unreachable`,
    /// `engine_validation_error`, `engine_protocol_violation`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/rollback",
        method = "post",
        operation_id = "rollBackRuntime",
        tag = "Tag::Runtimes"
    )]
    async fn roll_back(
        &self,
        game_id: Game,
        caller: JobCaller,
        body: Json<RollbackRequest>,
    ) -> Result<Answer> {
        let (to, reason) = (body.0.target()?, &body.0.reason);
        let accept = self
            .0
            .game_master
            .roll_back(&game_id, &to, reason, &caller.terms);
        self.run(OpKind::Rollback, &caller, accept).await
    }

    /// Give a game another endpoint
    ///
    /// The engine there must show the game's turn and races. A running turn ends first, and so does
    /// a turn call that may still be at work. The endpoint that the game has gives 200 and no job.
    ///
    /// Errors: `runtime_not_found`, `runtime_not_running`, `conflict`, `engine_unreachable`,
    /// `engine_validation_error`, `engine_protocol_violation`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/move",
        method = "post",
        operation_id = "moveRuntime",
        tag = "Tag::Runtimes"
    )]
    async fn move_engine(
        &self,
        game_id: Game,
        caller: JobCaller,
        body: Json<MoveRequest>,
    ) -> Result<Answer> {
        let (endpoint, reason) = (body.0.engine_endpoint.0, body.0.reason.0);
        let accept = self
            .0
            .game_master
            .move_engine(&game_id, endpoint, reason, &caller.terms);
        self.run(OpKind::Move, &caller, accept).await
    }

    async fn run(
        &self,
        kind: OpKind,
        caller: &JobCaller,
        accept: impl Future<Output = std::result::Result<Accepted, Failure>>,
    ) -> Result<Answer> {
        Scope::update(|scope| scope.op_kind = Some(kind.as_str()));
        let job = match accept.await? {
            Accepted::Done(runtime) => return Ok(Answer::Done(Json(runtime.into()), None)),
            Accepted::Job(job) => job,
        };
        let location = format!("{PREFIX}/jobs/{}", job.id);
        if !caller.terms.waits {
            return Ok(Answer::Accepted(Json(job.into()), location));
        }

        let limit = self.0.write_timeout;
        let deadline = caller.arrived + (limit - MARGIN.min(limit / 10));
        let outcome = timeout_at(deadline, self.0.game_master.outcome(&job)).await;
        let outcome = outcome.unwrap_or_else(|_| {
            let message = format!(
                "job {} did not end within the write timeout, and goes on",
                job.id
            );
            Err(Failure::new(ErrorCode::ServiceUnavailable, message))
        });
        match outcome {
            Ok(runtime) => Ok(Answer::Done(Json(runtime.into()), Some(location))),
            Err(failure) => Err(Error(
                Error::from(failure).0.with_header(LOCATION, &location),
            )),
        }
    }
}
