//! The Lobby's changes to who plays a game. Each raises the game's roster epoch, which outdates
//! every replica's cached copy.

use gamemaster_clients::engine;
use gamemaster_entities::{
    ErrorCode, Event, Failure, NewOperation, OpKind, Origin, Queue,
    values::{GameId, RaceName},
};

use crate::{Context, GameMaster, metrics};

impl GameMaster {
    pub async fn banish(
        &self,
        id: &GameId,
        race: &RaceName,
        origin: &Origin,
    ) -> Result<(), Failure> {
        let (cx, id, race, origin) = (self.0.clone(), id.clone(), race.clone(), origin.clone());
        let banished = self.0.see_through("banish", async move {
            let banished = banish(&cx, &id, &race, origin).await;
            metrics::BANISHMENTS.add(1, &metrics::outcome(banished.as_ref().err()));
            banished
        });
        banished
            .await
            .map_err(|cause| Failure::new(ErrorCode::InternalError, cause.to_string()))?
    }

    /// A game that is not registered has nothing cached, so it is no error.
    pub async fn invalidate_memberships(&self, id: &GameId) -> Result<(), Failure> {
        let outdated = self.0.change(Queue::Control, id, |game| {
            game.runtime.roster_epoch += 1;
            game.runtime.roster_epoch - 1
        });
        if let Some(epoch) = outdated.await? {
            self.0.lobby.forget_members(id, epoch);
        }
        Ok(())
    }
}

async fn banish(cx: &Context, id: &GameId, race: &RaceName, origin: Origin) -> Result<(), Failure> {
    let started_at = cx.store.now().await?;
    let runtime = cx.store.known_runtime(id).await?;
    let mut players = cx.store.mappings(id).await?.into_iter();
    let Some(player) = players.find(|player| player.race_name == *race) else {
        let message = format!("game {id} has no race {:?}", race.as_str());
        return Err(Failure::new(ErrorCode::Forbidden, message));
    };
    let refused = cx.engine.banish(&runtime.engine_endpoint, race).await.err();
    let failure = refused.map(|error| {
        Failure::new(
            ErrorCode::EngineUnreachable,
            engine::failure(&error).message,
        )
    });

    let tx = cx.store.begin().await?;
    let mut game = tx.lock_known(id).await?;
    if failure.is_none() && tx.banish(id, race).await? {
        game.runtime.roster_epoch += 1;
        game.emit(Event::PlayerBanished {
            user_id: player.user_id.to_string(),
            race_name: race.to_string(),
        });
    }
    game.audit(NewOperation {
        kind: OpKind::Banish,
        origin,
        started_at,
        due_at: None,
        failure: failure.clone(),
    });
    cx.commit(tx, &[game]).await?;
    failure.map_or(Ok(()), Err)
}
