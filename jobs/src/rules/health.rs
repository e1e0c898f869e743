//! What news of an engine's health does to its game.

use gamemaster_clients::streams::{HealthEvent, HealthEventType};
use gamemaster_entities::{LockedGame, values::RuntimeStatus};

pub(crate) const HEALTHY: &str = "healthy";

/// Applies one of the Runtime Manager's events, or says why it is passed over.
pub(crate) fn apply(game: &mut LockedGame, event: &HealthEvent) -> Result<(), &'static str> {
    if event.event_type == HealthEventType::ContainerStopped {
        return Ok(());
    }
    let (known, named) = (&mut game.runtime.container_id, &event.container_id);
    if event.event_type == HealthEventType::ContainerStarted {
        known.clone_from(named);
    } else if known.is_some() && named.is_some() && known != named {
        return Err("its container has been replaced");
    }
    let summary: &str = event.event_type.into();
    match event.event_type {
        HealthEventType::ContainerStarted | HealthEventType::ProbeRecovered => engine_answers(game),
        HealthEventType::InspectUnhealthy => observe(game, summary, false),
        _ => {
            let moved = game.move_to(RuntimeStatus::EngineUnreachable);
            observe(game, summary, moved);
        }
    }
    Ok(())
}

/// Notes that the game's engine answers.
pub(crate) fn engine_answers(game: &mut LockedGame) {
    let moved =
        game.status() == RuntimeStatus::EngineUnreachable && game.move_to(RuntimeStatus::Running);
    observe(game, HEALTHY, moved);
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
    fn an_event_of_a_replaced_container_is_passed_over() {
        let mut game = GameBuilder::new().build();
        game.runtime.container_id = Some("c2".into());
        let late = event(&game, ContainerExited, "c1");
        assert!(apply(&mut game, &late).is_err());
        assert_eq!(game.status(), Running);
    }
}
