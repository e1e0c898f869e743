//! The Lobby's changes to who plays a game. Each raises the game's roster epoch, which outdates
//! every replica's cached copy.

use std::sync::Arc;

use gamemaster_clients::{
    engine::{self, Engine},
    lobby::Lobby,
};
use gamemaster_entities::{
    ErrorCode, Event, Failure, Job, JobKind, JobState, NewOperation, OpKind, Origin, PlayerMapping,
    Queue, Store,
    values::{GameId, RaceName},
};

use crate::{
    commit::GameWriter,
    signals::{Drain, PlayerCalls},
};

pub(crate) struct Rosters {
    pub(crate) store: Store,
    pub(crate) writer: Arc<GameWriter>,
    pub(crate) calls: Arc<PlayerCalls>,
    pub(crate) drain: Arc<Drain>,
    pub(crate) engine: Engine,
    pub(crate) lobby: Arc<Lobby>,
}

impl Rosters {
    pub(crate) async fn invalidate_memberships(&self, id: &GameId) -> Result<(), Failure> {
        let outdated = self.writer.change(Queue::Control, id, |game| {
            game.change_roster();
            game.runtime.roster_epoch - 1
        });
        if let Some(epoch) = outdated.await? {
            self.lobby.forget_members(id, epoch);
        }
        Ok(())
    }

    /// Gives `false`, having recorded nothing, if the banishment has to be sent again. That is so while the
    /// game is being patched or repaired, since the engine may yet be given up together with whatever it was
    /// told. It is also so if the call fails while we replace the engine's container.
    pub(crate) async fn banish(
        &self,
        id: &GameId,
        race: &RaceName,
        origin: Origin,
    ) -> Result<bool, Failure> {
        let mut call = self.calls.arrive(id);
        let runtime = self.store.known_runtime(id).await?;
        let state = self.store.turn_state(id).await?;
        let was_being_replaced = self.store.live_jobs_of(id).await?.iter().any(is_replacing);
        player_of(self.store.mappings(id).await?, id, race)?;
        if state.is_being_patched || !call.begin_sending() {
            return Ok(false);
        }
        let refused = self
            .engine
            .banish(&runtime.engine_endpoint, race)
            .await
            .err();
        drop(call);
        let failed_at_engine = refused.as_ref().is_some_and(|error| !error.is_shortage());
        let failure = refused.map(|error| match engine::failure(&error) {
            ours if error.is_shortage() => ours,
            theirs => Failure::new(ErrorCode::EngineUnreachable, theirs.message),
        });

        let tx = self.store.begin().await?;
        let mut game = tx.lock_known(id).await?;
        // A rollback repeats only the banishments that are on record by then, and a move none.
        let is_repair = |job: &Job| matches!(job.kind(), Some(JobKind::Rollback | JobKind::Move));
        let is_other_engine = game.runtime.history() != runtime.history()
            || game.runtime.engine_endpoint != runtime.engine_endpoint;
        if is_other_engine
            || game
                .live_jobs()
                .any(|job| is_repair(job) && job.state == JobState::Running)
        {
            return Ok(false);
        }
        // A replacement can begin or end during the call, or do both.
        let met_replacement = was_being_replaced
            || game.live_jobs().any(is_replacing)
            || game.runtime.container_id != runtime.container_id;
        if failed_at_engine && met_replacement {
            return Ok(false);
        }
        if failure.is_none() && tx.banish(id, race).await? {
            // The race may have been handed over during the call.
            let player = player_of(tx.mappings(id).await?, id, race)?;
            game.change_roster();
            game.emit(Event::PlayerBanished {
                user_id: player.user_id.to_string(),
                race_name: race.to_string(),
            });
        }
        let operation = NewOperation {
            kind: OpKind::Banish,
            origin,
            started_at: state.now,
            due_at: None,
            failure: failure.clone(),
        };
        game.audit_with(operation, Some(serde_json::json!({"race_name": race})));
        self.writer.commit(tx, &[game]).await?;
        failure.map_or(Ok(true), Err)
    }
}

fn is_replacing(job: &Job) -> bool {
    matches!(job.kind(), Some(JobKind::Restart | JobKind::Patch)) && job.has_started()
}

fn player_of(
    players: Vec<PlayerMapping>,
    id: &GameId,
    race: &RaceName,
) -> Result<PlayerMapping, Failure> {
    let player = players.into_iter().find(|player| player.race_name == *race);
    player.ok_or_else(|| no_such_race(id, race))
}

pub(super) fn no_such_race(id: &GameId, race: &RaceName) -> Failure {
    let message = format!("game {id} has no race {:?}", race.as_str());
    Failure::new(ErrorCode::Forbidden, message)
}
