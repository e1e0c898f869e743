//! The requests that become jobs.

use gamemaster_entities::{
    Failure, Job, Runtime,
    values::{EngineVersion, GameId, StopReason},
};

use super::GameMaster;
use crate::{
    metrics,
    requests::{Accepted, Caller, Force, PatchTo},
    workflows::{Register, Registration, Restart, Stop},
};

/// What a registration may ask for beyond a [`Registration`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct GameOptions {
    /// A turn is generated as soon as all players are ready for it.
    pub early_turns: bool,
    /// The engine already holds the game, which goes on from the turn that it is at.
    pub attach: bool,
}

impl GameMaster {
    pub async fn register(
        &self,
        id: &GameId,
        registration: Registration,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        self.register_with(id, registration, GameOptions::default(), caller)
            .await
    }

    /// Like [`Self::register`], for a game that differs from the usual.
    pub async fn register_with(
        &self,
        id: &GameId,
        registration: Registration,
        options: GameOptions,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        let register = Register {
            registration,
            early_turns: options.early_turns,
            attach: options.attach,
        };
        let accepted = self.0.requests.accept(id, &register, caller);
        accepted
            .await
            .inspect_err(|refusal| metrics::REGISTRATIONS.add(1, &metrics::outcome(Some(refusal))))
    }

    /// With `expected_turn`, only if that is the turn which comes next.
    pub async fn force_next_turn(
        &self,
        id: &GameId,
        expected_turn: Option<i32>,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        self.0
            .requests
            .accept(id, &Force { expected_turn }, caller)
            .await
    }

    pub async fn patch(
        &self,
        id: &GameId,
        version: EngineVersion,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        self.0
            .requests
            .accept(id, &PatchTo { version }, caller)
            .await
    }

    pub async fn restart(&self, id: &GameId, caller: &Caller) -> Result<Accepted, Failure> {
        self.0
            .requests
            .accept(id, &Restart::default(), caller)
            .await
    }

    pub async fn stop(
        &self,
        id: &GameId,
        reason: StopReason,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        self.0.requests.accept(id, &Stop::new(reason), caller).await
    }

    /// Waits for a job's end, however long that takes.
    pub async fn outcome(&self, job: &Job) -> Result<Runtime, Failure> {
        self.0.requests.outcome(job).await
    }
}
