//! What a generated turn does to its game.

use std::{
    borrow::Cow,
    collections::{BTreeSet, HashMap},
};

use gamemaster_clients::{
    CallError,
    engine::{self, State},
};
use gamemaster_entities::{
    CallState, DeadlineReason, Event, Failure, LockedGame, Notice, PlayerStats, Runtime, Standing,
    values::RuntimeStatus,
};

use super::{deadline, health::HEALTHY};

pub(crate) struct TurnResult {
    turn: i32,
    finished: bool,
    standings: Vec<Standing>,
    /// For each of the standings, whether the engine still lists its race.
    is_listed: Vec<bool>,
    /// The game's roster epoch when the standings were read.
    roster_epoch: i64,
}

impl TurnResult {
    /// Reads the engine's state against the roster. A race that it no longer lists has died out.
    pub(crate) fn read(runtime: &Runtime, state: &State) -> Result<Self, Failure> {
        let mut standings = runtime.standings()?;
        let mut listed: HashMap<&str, &engine::Player> = state
            .players
            .iter()
            .map(|player| (player.race_name.as_str(), player))
            .collect();
        let mut is_listed = Vec::with_capacity(standings.len());
        for standing in &mut standings {
            let player = listed.remove(standing.race_name.as_str());
            let last = (standing.planets, standing.population);
            (standing.planets, standing.population) =
                player.map_or((0, 0), |player| player.figures_or(last));
            is_listed.push(player.is_some());
        }
        match listed.keys().next() {
            Some(race) => Err(violation(format!("race {race:?} is not in the roster"))),
            None => Ok(Self {
                turn: state.turn,
                finished: state.finished,
                standings,
                is_listed,
                roster_epoch: runtime.roster_epoch,
            }),
        }
    }

    /// Like [`Self::read`], for an engine that has yet to show that it holds this game at all.
    pub(crate) fn of_our_game(runtime: &Runtime, state: &State) -> Result<Self, Failure> {
        if state.players.is_empty() {
            return Err(violation("it lists none of the game's races".into()));
        }
        Self::read(runtime, state)
    }

    /// A race may have been handed over since the engine was asked, and its figures go with it.
    fn standings_in(&self, game: &Runtime) -> Cow<'_, [Standing]> {
        let mut standings = Cow::from(&self.standings);
        if game.roster_epoch != self.roster_epoch {
            let current = game.standings().unwrap_or_default();
            for (ours, current) in standings.to_mut().iter_mut().zip(current) {
                ours.user_id = current.user_id;
            }
        }
        standings
    }

    /// Takes the engine's turn and figures into the record, and gives the figures to publish.
    pub(crate) fn record(&self, game: &mut LockedGame) -> Vec<PlayerStats> {
        let standings = self.standings_in(&game.runtime);
        let (mut stats, mut unlisted) = (Vec::with_capacity(standings.len()), BTreeSet::new());
        for (standing, is_listed) in standings.iter().zip(&self.is_listed) {
            match is_listed {
                true => stats.push(standing.stats()),
                false => _ = unlisted.insert(standing.user_id.clone()),
            }
        }
        game.set_standings(&standings);
        game.runtime.current_turn = self.turn;
        game.edit_timing(|timing| timing.unlisted = unlisted);
        game.runtime.call_state = CallState::None;
        game.runtime.call_sent_at = None;
        game.runtime.call_container = None;
        // A turn proves that the engine works, so recovery forgets its earlier trouble. A look that
        // was planned still takes place, since the engine may have died right after its reply.
        let image_is_in_doubt = game.runtime.image_is_in_doubt();
        (game.runtime.recovery, game.runtime.restart_at) = (None, None);
        if image_is_in_doubt {
            game.edit_recovery(|recovery| recovery.image_is_in_doubt = true);
        }
        if game.runtime.examine_at.is_some() {
            game.examine_now();
        }
        if game.status() != RuntimeStatus::Stopped {
            HEALTHY.clone_into(&mut game.runtime.engine_health);
        }
        stats
    }

    /// Records the turn, sets the next deadline, and tells the platform and the players.
    pub(crate) fn apply(&self, game: &mut LockedGame, reason: DeadlineReason) {
        let reason = match reason {
            DeadlineReason::Turn | DeadlineReason::RetriedTurn if game.runtime.is_turn_early() => {
                DeadlineReason::EarlyTurn
            }
            other => other,
        };
        let stats = self.record(game);
        if self.finished {
            game.move_to(RuntimeStatus::Finished);
            // This begins the retention of its engine, if there is one.
            game.examine_now();
            game.emit(Event::Finished {
                final_turn_number: self.turn,
                player_turn_stats: stats,
            });
            game.notify(Notice::Finished {
                final_turn_number: self.turn,
            });
        } else if game.move_to(RuntimeStatus::Running) {
            deadline::schedule_next_turn(game, reason);
            game.emit_snapshot(stats);
            game.notify(Notice::TurnReady {
                turn_number: self.turn,
            });
        } else {
            // The game was stopped meanwhile, so nobody is asked for the next move.
            game.emit_snapshot(stats);
        }
    }
}

pub(crate) fn wrong_turn(state: &State, target: i32) -> Failure {
    violation(format!(
        "it is at turn {} where turn {target} was due after turn {}",
        state.turn,
        target - 1
    ))
}

fn violation(cause: String) -> Failure {
    engine::failure(&CallError::protocol(cause))
}

#[cfg(test)]
mod tests {
    use gamemaster_entities::testing::GameBuilder;
    use serde_json::json;

    use super::{RuntimeStatus::*, *};

    fn state(finished: bool, races: &[&str]) -> State {
        let id = "0b6f4f0e-6c1d-4a55-9d1e-3f6f8f1c2a77";
        let player = |race| json!({"id": id, "raceName": race, "planets": 1, "population": 1});
        let players: Vec<_> = races.iter().map(player).collect();
        let state = json!({"turn": 7, "finished": finished, "player": players});
        serde_json::from_value(state).unwrap()
    }

    #[test]
    fn a_turn_is_recorded_and_only_a_game_that_plays_on_gets_a_deadline() {
        for (before, finished, after, tells_players) in [
            (GenerationInProgress, false, Running, true),
            (GenerationInProgress, true, Finished, true),
            (Stopped, false, Stopped, false),
            (Stopped, true, Finished, true),
        ] {
            let mut game = GameBuilder::new().status(before).build();
            game.set_deadline(None, DeadlineReason::End);
            game.runtime.call_state = CallState::Unknown;

            let result = TurnResult::read(&game.runtime, &state(finished, &[])).unwrap();
            result.apply(&mut game, DeadlineReason::Turn);

            let row = &game.runtime;
            assert_eq!(
                (row.status, row.current_turn, row.call_state),
                (after, 7, CallState::None)
            );
            assert_eq!(row.next_generation_at.is_some(), after == Running);
            assert_eq!(
                (game.has_events(), game.has_notices()),
                (true, tells_players)
            );
        }
    }

    #[test]
    fn a_race_that_is_not_in_the_roster_is_named() {
        let game = GameBuilder::new().build();
        let read = TurnResult::read(&game.runtime, &state(false, &["Strangers"]));
        assert!(read.err().unwrap().message.contains("Strangers"));
    }
}
