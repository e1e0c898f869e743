//! What a debugger can do to a game and ask of a replica. It has no path of its own to an engine's
//! turn: a step is a turn job, and the clock only moves or holds back ticks.

use gamemaster_clients::{
    CallError,
    engine::{self, Batch, Reply, State},
};
use gamemaster_entities::{
    ErrorCode, Failure, NewOperation, OpKind, Origin, Queue, Runtime,
    values::{GameId, UserId},
};
use serde_json::value::RawValue;

use super::GameMaster;
use crate::rules::diagnosis::{Diagnosis, Facts, diagnose};

impl GameMaster {
    /// Why the game is not moving. A store that is down is an answer too.
    pub async fn diagnose(&self, id: &GameId) -> Result<Diagnosis, Failure> {
        match self.facts_of(id).await {
            Ok(facts) => Ok(diagnose(&facts)),
            Err(failure) if failure.code == ErrorCode::ServiceUnavailable => {
                Ok(Diagnosis::store_down("PostgreSQL", failure.message))
            }
            Err(failure) => Err(failure),
        }
    }

    async fn facts_of(&self, id: &GameId) -> Result<Facts, Failure> {
        let (store, neighbours) = (self.store(), &self.0.neighbours);
        // The jobs are read first. A turn that ends between the two reads then still shows as under way.
        let live_jobs = store.live_jobs_of(id).await?;
        let game = store.runtime_to_show(id).await?;
        let mark = neighbours.call_marks.read(&game).await;
        Ok(Facts {
            now: store.now().await?,
            live_jobs,
            paused_queues: store.paused_queues().await?,
            queues_with_workers: store
                .live_workers()
                .await?
                .iter()
                .map(|it| it.queue)
                .collect(),
            call_mark: mark
                .map(|mark| mark.sent_at(&game))
                .map_err(|error| error.to_string()),
            open_call_window: neighbours.open_call_window,
            recovers: self.0.settings.recovery.is_enabled,
            game,
        })
    }

    /// Plays a turn, even in a paused game, and gives the game after it. No tick is skipped.
    pub async fn step(&self, id: &GameId, origin: &Origin) -> Result<Runtime, Failure> {
        self.0.requests.step(id, origin).await
    }

    /// Holds back the game's scheduled turns, or lets them go. A turn that has begun goes on.
    pub async fn set_game_paused(
        &self,
        id: &GameId,
        paused: bool,
        origin: &Origin,
    ) -> Result<Runtime, Failure> {
        self.0.requests.set_game_paused(id, paused, origin).await
    }

    /// Divides the wait for each tick by `factor`, beginning with the wait that is under way.
    pub async fn set_time_scale(
        &self,
        id: &GameId,
        factor: f64,
        origin: &Origin,
    ) -> Result<Runtime, Failure> {
        self.0.requests.set_time_scale(id, factor, origin).await
    }

    /// Sends commands as a player would, and audits that it was not the player.
    pub async fn inject_commands(
        &self,
        id: &GameId,
        user: UserId,
        commands: Box<RawValue>,
        origin: &Origin,
    ) -> Result<Reply, Failure> {
        let (this, id, origin) = (self.clone(), id.clone(), origin.clone());
        self.uncancellable("inject_input", async move {
            let started_at = this.store().now().await?;
            let reply = this.forward(&id, &user, Batch::Commands, &commands).await;
            let operation = NewOperation {
                kind: OpKind::DebuggerInput,
                origin,
                started_at,
                due_at: None,
                failure: reply.as_ref().err().cloned(),
            };
            let audited = this.0.writer.change(Queue::Control, &id, move |game| {
                game.audit(operation.clone());
            });
            // The commands have run, and an error now would invite sending them again.
            if let Err(error) = audited.await {
                tracing::error!(game_id = id.as_str(), %error, "could not audit injected input");
            }
            reply
        })
        .await
    }

    /// Where a game's engine says that it stands.
    pub async fn engine_state(&self, game: &Runtime) -> Result<State, Failure> {
        let engine = self.0.engine.for_callers();
        let state = engine.status(&game.engine_endpoint).await;
        state.map_err(|error| engine::failure(&error))
    }

    pub async fn ping_lobby(&self) -> Result<(), CallError> {
        self.0.lobby.ping().await
    }

    pub async fn ping_runtime_manager(&self) -> Result<(), CallError> {
        self.0.runtime_manager.ping().await
    }
}
