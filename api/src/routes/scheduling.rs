//! When work runs: the queues, and each game's schedule.

use gamemaster_entities::Queue;
use gamemaster_service::openapi::{Json, Segment};
use poem_openapi::OpenApi;

use super::{Done, Game, Tag};
use crate::Context;
use crate::caller::Caller;
use crate::errors::Result;
use crate::shapes::Valid;
use crate::shapes::actions::ScheduleChange;
use crate::shapes::queues::Queues;
use crate::shapes::requests::Nothing;
use crate::shapes::runtimes::Runtime;

pub(crate) struct Scheduling(pub(crate) Context);

#[OpenApi(prefix_path = "/api/v1/internal")]
impl Scheduling {
    /// Read the queues and their workers
    ///
    /// Errors: `service_unavailable`.
    #[oai(
        path = "/queues",
        method = "get",
        operation_id = "listQueues",
        tag = "Tag::Jobs"
    )]
    async fn queues(&self) -> Result<Json<Queues>> {
        let store = self.0.store();
        Ok(Json(Queues::new(
            store.queues().await?,
            store.live_workers().await?,
        )))
    }

    /// Pause a queue
    ///
    /// Only `turns` can be paused. Every replica then holds scheduled turns that have not started,
    /// across restarts too. Turns that have started go on, with their retries.
    ///
    /// Errors: `service_unavailable`.
    #[oai(
        path = "/queues/:name/pause",
        method = "post",
        operation_id = "pauseQueue",
        tag = "Tag::Jobs"
    )]
    async fn pause(
        &self,
        name: Segment<Valid<Queue>>,
        caller: Caller,
        _body: Json<Option<Nothing>>,
    ) -> Result<Done> {
        self.0
            .game_master
            .set_paused(**name, true, &caller.0)
            .await?;
        Ok(Done::NoContent)
    }

    /// Resume a queue
    ///
    /// A game that has missed ticks plays one turn.
    ///
    /// Errors: `service_unavailable`.
    #[oai(
        path = "/queues/:name/resume",
        method = "post",
        operation_id = "resumeQueue",
        tag = "Tag::Jobs"
    )]
    async fn resume(
        &self,
        name: Segment<Valid<Queue>>,
        caller: Caller,
        _body: Json<Option<Nothing>>,
    ) -> Result<Done> {
        self.0
            .game_master
            .set_paused(**name, false, &caller.0)
            .await?;
        Ok(Done::NoContent)
    }

    /// Change a game's schedule, or move its next turn
    ///
    /// A scheduled turn that has not started is cancelled. During a turn the answer is `conflict`.
    /// Sending a game's own schedule again moves nothing. A deadline before the game's postponement
    /// ends that postponement. A hold stays.
    ///
    /// Errors: `runtime_not_found`, `runtime_not_running`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/schedule",
        method = "patch",
        operation_id = "rescheduleRuntime",
        tag = "Tag::Runtimes"
    )]
    async fn reschedule(
        &self,
        game_id: Game,
        caller: Caller,
        body: Json<ScheduleChange>,
    ) -> Result<Json<Runtime>> {
        let runtime = self
            .0
            .game_master
            .change_schedule(&game_id, body.0.into(), &caller.0)
            .await?;
        Ok(Json(runtime.into()))
    }
}
