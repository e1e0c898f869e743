//! What a debugger can do to a game and ask of a replica. It has no path of its own to an engine's
//! turn: a step is a turn job, and the clock only moves or holds back ticks.

mod clock;
mod lapse;
mod step;

use gamemaster_clients::{
    CallError,
    engine::{self, Batch, Reply, State},
};
use gamemaster_entities::{
    ErrorCode, Failure, NewOperation, OpKind, Origin, Queue, Runtime,
    values::{GameId, UserId},
};
use serde_json::value::RawValue;

pub(crate) use clock::scale_tick;
pub(crate) use lapse::ClockWarden;

use crate::GameMaster;

impl GameMaster {
    /// Sends commands as a player would, and audits that it was not the player.
    pub async fn inject_commands(
        &self,
        id: &GameId,
        user: UserId,
        commands: Box<RawValue>,
        origin: &Origin,
    ) -> Result<Reply, Failure> {
        let (this, id, origin) = (self.clone(), id.clone(), origin.clone());
        let injected = self.0.see_through("inject_input", async move {
            let started_at = this.store().now().await?;
            let reply = this.forward(&id, &user, Batch::Commands, &commands).await;
            let operation = NewOperation {
                kind: OpKind::DebuggerInput,
                origin,
                started_at,
                due_at: None,
                failure: reply.as_ref().err().cloned(),
            };
            let audited = this.0.change(Queue::Control, &id, move |game| {
                game.audit(operation.clone());
            });
            // The commands have run, and an error now would invite sending them again.
            if let Err(error) = audited.await {
                tracing::error!(game_id = id.as_str(), %error, "could not audit injected input");
            }
            reply
        });
        injected
            .await
            .map_err(|cause| Failure::new(ErrorCode::InternalError, cause.to_string()))?
    }

    /// Where a game's engine says that it stands.
    pub async fn engine_state(&self, game: &Runtime) -> Result<State, Failure> {
        let state = self.0.engine.status(&game.engine_endpoint).await;
        state.map_err(|error| engine::failure(&error))
    }

    pub async fn ping_lobby(&self) -> Result<(), CallError> {
        self.0.lobby.ping().await
    }

    pub async fn ping_runtime_manager(&self) -> Result<(), CallError> {
        self.0.runtime_manager.ping().await
    }
}
