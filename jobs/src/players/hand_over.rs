//! Gives a race to a substitute. The engine knows only races, so it is not told.

use gamemaster_entities::{
    Event, Failure, LockedGame, NewOperation, OpKind, Origin, PlayerMapping, Standing,
    values::{GameId, RaceName, Reason, UserId},
};
use serde_json::json;

use super::roster::{Rosters, no_such_race};
use crate::{requests::older_replica, rules::conflict, workflows::replacement_refusal};

impl Rosters {
    pub(crate) async fn hand_over(
        &self,
        id: &GameId,
        race: &RaceName,
        substitute: &UserId,
        reason: Option<&Reason>,
        origin: &Origin,
    ) -> Result<(), Failure> {
        let tx = self.store.begin().await?;
        let mut game = tx.lock_known(id).await?;
        let players = tx.mappings(id).await?;
        let Some(former) = player_to_replace(&game, &players, race, substitute)? else {
            return Ok(());
        };
        tx.hand_over(&mut game, former, substitute).await?;
        replace(&mut game, race, former, substitute)?;
        let details = json!({
            "reason": reason,
            "race_name": race,
            "user_id": {"old": former, "new": substitute},
        });
        let operation = NewOperation::success(OpKind::HandOver, origin, game.now);
        game.audit_with(operation, Some(details));
        self.writer.commit(tx, &[game]).await?;
        // The Lobby is answered once every replica has dropped its copy of the roster, and the old
        // user's last calls have ended. While Redis is away, those copies expire within seconds.
        self.drain.wait(id).await;
        Ok(())
    }
}

/// Gives `None` if the race is the substitute's already.
fn player_to_replace<'a>(
    game: &LockedGame,
    players: &'a [PlayerMapping],
    race: &RaceName,
    substitute: &UserId,
) -> Result<Option<&'a UserId>, Failure> {
    let id = game.id();
    let player = players.iter().find(|player| player.race_name == *race);
    if player.is_some_and(|player| player.user_id == *substitute) {
        return Ok(None);
    }
    if let Some(refusal) = replacement_refusal(game) {
        return Err(refusal);
    }
    let player = player.ok_or_else(|| no_such_race(id, race))?;
    if player.banished_at.is_some() {
        let race = race.as_str();
        return Err(conflict(format!(
            "race {race:?} has been banished from game {id}"
        )));
    }
    if let Some(other) = players.iter().find(|other| other.user_id == *substitute) {
        let (user, race) = (substitute.as_str(), other.race_name.as_str());
        return Err(conflict(format!(
            "user_id: user {user:?} already has the race {race:?} in game {id}"
        )));
    }
    if game.beside_older_replica {
        return Err(older_replica("stop publishing the game's events"));
    }
    Ok(Some(&player.user_id))
}

fn replace(
    game: &mut LockedGame,
    race: &RaceName,
    former: &UserId,
    substitute: &UserId,
) -> Result<(), Failure> {
    let mut standings = game.runtime.standings()?;
    for standing in &mut standings {
        if standing.race_name == race.as_str() {
            standing.user_id = substitute.to_string();
        }
    }
    game.set_standings(&standings);
    let unlisted = game.edit_timing(|timing| {
        if timing.unlisted.remove(former.as_str()) {
            timing.unlisted.insert(substitute.to_string());
        }
        timing.unlisted.clone()
    });
    game.change_roster();
    game.emit(Event::player_replaced(race, former, substitute));
    standings.retain(|standing| !unlisted.contains(&standing.user_id));
    game.emit_snapshot(standings.iter().map(Standing::stats).collect());
    Ok(())
}
