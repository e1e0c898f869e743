//! What news of an engine's health does to its game.

use gamemaster_clients::{
    CallError,
    engine::{self, State},
    streams::{HealthEvent, HealthEventType},
};
use gamemaster_entities::{Failure, LockedGame, Notice, Runtime, storable, values::RuntimeStatus};

use super::{
    snapshots,
    turn_call::{is_away, is_right_turn},
};

pub(crate) const HEALTHY: &str = "healthy";
const WRONG_TURN: &str = "wrong_turn";
const NO_GAME: &str = "no_game";
/// How much of an engine's last output is kept on its game's row.
const OUTPUT_BYTES: usize = 2000;

/// What a read of an engine's status has shown.
#[derive(Clone, Debug)]
pub(crate) enum Probe {
    /// It stands at the right turn.
    Right(State),
    /// It answers, but not with our game at the right turn. A restart would not change that.
    Wrong(Mismatch),
    Silent(Failure),
}

#[derive(Clone, Debug)]
pub(crate) struct Mismatch {
    summary: &'static str,
    pub(crate) cause: Failure,
}

impl Mismatch {
    pub(crate) fn is_of_turn(&self) -> bool {
        self.summary == WRONG_TURN
    }
}

impl Probe {
    pub(crate) fn of(game: &Runtime, status: Result<State, CallError>) -> Self {
        let (summary, error) = match status {
            Ok(state) if is_right_turn(game, state.turn) => return Self::Right(state),
            Err(error) if is_away(&error) => return Self::Silent(engine::failure(&error)),
            Ok(State { turn, .. }) => {
                let ours = game.current_turn;
                let cause = format!("it is at turn {turn} where our record has turn {ours}");
                (WRONG_TURN, CallError::Protocol(cause))
            }
            Err(error) => (NO_GAME, error),
        };
        Self::Wrong(Mismatch {
            summary,
            cause: engine::failure(&error),
        })
    }
}

/// The refusal of an engine that an operator has said to be at the turn `expected`.
pub(crate) fn not_at_turn(turn: i32, expected: i32) -> Failure {
    let cause = format!("it is at turn {turn}, not at turn {expected}");
    engine::failure(&CallError::Protocol(cause))
}

/// Applies one of the Runtime Manager's events, or says why it is passed over.
///
/// An event may be late or repeated, so recovery only takes it as a reason to look at the record.
pub(crate) fn apply(game: &mut LockedGame, event: &HealthEvent) -> Result<(), &'static str> {
    use HealthEventType::*;
    let is_good_news = matches!(event.event_type, ContainerStarted | ProbeRecovered);
    // An unhealthy container is the manager's remark, and changes nothing until its probes fail.
    if !is_good_news
        && event.event_type != InspectUnhealthy
        && game.status() != RuntimeStatus::Stopped
    {
        game.examine_now();
    }
    if event.event_type == ContainerStopped {
        return Ok(());
    }
    let (known, named) = (&mut game.runtime.container_id, &event.container_id);
    if event.event_type == ContainerStarted {
        known.clone_from(named);
    } else if known.is_some() && named.is_some() && known != named {
        return Err("its container has been replaced");
    }
    if matches!(
        event.event_type,
        ContainerExited | ContainerOom | ContainerDisappeared
    ) && game.status() != RuntimeStatus::Stopped
    {
        game.edit_recovery(|recovery| {
            recovery.report_death(event.container_id.as_ref());
            let output = event.details.output().map(end_of_output);
            recovery.last_output = output.or(recovery.last_output.take());
        });
    }
    let summary: &str = event.event_type.into();
    match event.event_type {
        // The manager knows that the engine is alive, and not which turn it is at. The prober does.
        _ if is_good_news && is_known_to_be_wrong(&game.runtime) => {}
        _ if is_good_news => engine_answers(game),
        InspectUnhealthy => observe(game, summary, false),
        _ => engine_is_down(game, summary),
    }
    Ok(())
}

/// The last part of what an engine wrote, fit to be stored.
pub(crate) fn end_of_output(output: &str) -> String {
    let output = output.trim_end();
    let start = output.ceil_char_boundary(output.len().saturating_sub(OUTPUT_BYTES));
    storable(&output[start..])
}

/// Keeps players and turns from a running game, until its engine answers again.
pub(crate) fn engine_is_down(game: &mut LockedGame, summary: &str) {
    let moved = game.move_to(RuntimeStatus::EngineUnreachable);
    observe(game, summary, moved);
}

/// Like [`engine_is_down`], for an engine that only a person can put right. With `notify` the
/// administrators are told, unless this was known already.
pub(crate) fn engine_is_wrong(game: &mut LockedGame, mismatch: &Mismatch, notify: bool) {
    let is_news = !is_known_to_be_wrong(&game.runtime);
    engine_is_down(game, mismatch.summary);
    // A turn under way is about to fail for the same cause, and will say so itself.
    if notify && is_news && game.status() != RuntimeStatus::GenerationInProgress {
        game.edit_recovery(|recovery| recovery.wrong_engine_is_reported = true);
        game.notify(Notice::NeedsAttention {
            failure_reason: snapshots::with_offer(&game.runtime, mismatch.cause.to_string()),
        });
    }
}

pub(crate) fn has_wrong_engine(game: &Runtime) -> bool {
    matches!(game.engine_health.as_str(), WRONG_TURN | NO_GAME)
}

/// Like [`has_wrong_engine`], and once that is reported it holds after the engine has died too, since its successor loads the same save.
fn is_known_to_be_wrong(game: &Runtime) -> bool {
    let recovery = game.recovery.as_ref();
    has_wrong_engine(game) || recovery.is_some_and(|recovery| recovery.wrong_engine_is_reported)
}

/// Notes that the game's engine answers.
pub(crate) fn engine_answers(game: &mut LockedGame) {
    // It may be the engine of a failed patch, which must get no players and no turn.
    if game.runtime.image_is_in_doubt() && game.status() == RuntimeStatus::EngineUnreachable {
        return;
    }
    let moved =
        game.status() == RuntimeStatus::EngineUnreachable && game.move_to(RuntimeStatus::Running);
    observe(game, HEALTHY, moved);
    game.edit_recovery(|recovery| recovery.wrong_engine_is_reported = false);
    if game.runtime.recovery.is_some() {
        game.examine_now();
    }
}

/// Stores the summary, and publishes it if anything has changed. A game that is starting publishes
/// nothing, since the Lobby has not yet been told that it exists.
fn observe(game: &mut LockedGame, summary: &str, moved: bool) {
    let changed = moved || game.runtime.engine_health != summary;
    summary.clone_into(&mut game.runtime.engine_health);
    if changed && game.status() != RuntimeStatus::Starting {
        game.emit_snapshot(Vec::new());
    }
}

#[cfg(test)]
mod tests {
    use gamemaster_entities::testing::GameBuilder;

    use super::{HealthEventType::*, RuntimeStatus::*, *};

    fn event(game: &LockedGame, event_type: HealthEventType, container: &str) -> HealthEvent {
        let event_type: &str = event_type.into();
        HealthEvent::read(|name| match name {
            "game_id" => Some(game.id().to_string()),
            "event_type" => Some(event_type.to_owned()),
            "container_id" => Some(container.to_owned()),
            _ => None,
        })
        .unwrap()
    }

    #[test]
    fn an_event_moves_a_game_only_between_running_and_unreachable() {
        for (before, event_type, after) in [
            (Running, ContainerExited, EngineUnreachable),
            (Running, ProbeFailed, EngineUnreachable),
            (Running, InspectUnhealthy, Running),
            (EngineUnreachable, ProbeRecovered, Running),
            (EngineUnreachable, ContainerStarted, Running),
            (GenerationInProgress, ContainerOom, GenerationInProgress),
            (GenerationFailed, ContainerStarted, GenerationFailed),
            (Stopped, ContainerStarted, Stopped),
        ] {
            let mut game = GameBuilder::new().status(before).build();
            let event = event(&game, event_type, "c1");
            assert_eq!(apply(&mut game, &event), Ok(()));
            assert_eq!(game.status(), after, "{event_type:?} while {before}");
        }
    }

    #[test]
    fn a_new_container_lets_no_player_reach_a_save_that_was_wrong() {
        let mut game = GameBuilder::new().build();
        let (summary, cause) = (WRONG_TURN, not_at_turn(2, 0));
        engine_is_wrong(&mut game, &Mismatch { summary, cause }, true);

        for (event_type, container) in [(ContainerExited, "c1"), (ContainerStarted, "c2")] {
            game.runtime.container_id = None;
            let event = event(&game, event_type, container);
            assert_eq!(apply(&mut game, &event), Ok(()));
        }

        assert_eq!(game.status(), EngineUnreachable);
    }

    #[test]
    fn only_a_report_that_was_made_and_not_acted_on_keeps_the_next_one_back() {
        let is_known_after_a_death = |status, operator_acts: bool| {
            let mut game = GameBuilder::new().status(status).build();
            let (summary, cause) = (WRONG_TURN, not_at_turn(2, 0));
            engine_is_wrong(&mut game, &Mismatch { summary, cause }, true);
            if operator_acts {
                crate::rules::recovery::start_afresh(&mut game);
            }
            engine_is_down(&mut game, "container_exited");
            is_known_to_be_wrong(&game.runtime)
        };

        assert!(is_known_after_a_death(Running, false));
        assert!(!is_known_after_a_death(Running, true));
        assert!(!is_known_after_a_death(GenerationInProgress, false));
    }

    #[test]
    fn an_event_of_a_replaced_container_is_passed_over() {
        let mut game = GameBuilder::new().build();
        game.runtime.container_id = Some("c2".into());
        let late = event(&game, ContainerExited, "c1");
        assert!(apply(&mut game, &late).is_err());
        assert_eq!(game.status(), Running);
    }
}
