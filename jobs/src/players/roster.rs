//! The Lobby's changes to who plays a game. Each raises the game's roster epoch, which outdates
//! every replica's cached copy.

use std::sync::Arc;

use gamemaster_clients::{
    engine::{self, Engine},
    lobby::Lobby,
};
use gamemaster_entities::{
    ErrorCode, Event, Failure, NewOperation, OpKind, Origin, Queue, Store,
    values::{GameId, RaceName},
};

use crate::{commit::GameWriter, signals::PlayerCalls};

pub(crate) struct Rosters {
    pub(crate) store: Store,
    pub(crate) writer: Arc<GameWriter>,
    pub(crate) calls: Arc<PlayerCalls>,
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

    /// Gives `false`, having done nothing, while the game is being patched. The new engine may yet be
    /// given up, together with whatever it was told.
    pub(crate) async fn banish(
        &self,
        id: &GameId,
        race: &RaceName,
        origin: Origin,
    ) -> Result<bool, Failure> {
        let mut call = self.calls.arrive(id);
        let runtime = self.store.known_runtime(id).await?;
        let state = self.store.turn_state(id).await?;
        let mut players = self.store.mappings(id).await?.into_iter();
        let Some(player) = players.find(|player| player.race_name == *race) else {
            let message = format!("game {id} has no race {:?}", race.as_str());
            return Err(Failure::new(ErrorCode::Forbidden, message));
        };
        if state.is_being_patched || !call.begin_sending() {
            return Ok(false);
        }
        let refused = self
            .engine
            .banish(&runtime.engine_endpoint, race)
            .await
            .err();
        drop(call);
        let failure = refused.map(|error| match engine::failure(&error) {
            ours if error.is_shortage() => ours,
            theirs => Failure::new(ErrorCode::EngineUnreachable, theirs.message),
        });

        let tx = self.store.begin().await?;
        let mut game = tx.lock_known(id).await?;
        if failure.is_none() && tx.banish(id, race).await? {
            game.change_roster();
            game.emit(Event::PlayerBanished {
                user_id: player.user_id.to_string(),
                race_name: race.to_string(),
            });
        }
        game.audit(NewOperation {
            kind: OpKind::Banish,
            origin,
            started_at: state.now,
            due_at: None,
            failure: failure.clone(),
        });
        self.writer.commit(tx, &[game]).await?;
        failure.map_or(Ok(true), Err)
    }
}
