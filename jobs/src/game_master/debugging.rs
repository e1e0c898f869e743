//! What a debugger can do to a game and ask of a replica. It has no path of its own to an engine's
//! turn: a step is a turn job, and the clock only moves or holds back ticks.

use gamemaster_clients::{
    CallError,
    engine::{self, Batch, Reply, State},
};
use gamemaster_entities::{
    Failure, NewOperation, OpKind, Origin, Queue, Runtime,
    values::{GameId, UserId},
};
use serde_json::value::RawValue;

use super::GameMaster;

impl GameMaster {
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
