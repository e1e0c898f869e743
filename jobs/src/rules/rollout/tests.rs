use gamemaster_entities::{
    ErrorCode, Failure, JobState, NewRollout, Outage, RolloutGame, RolloutGameState,
    testing::{GameBuilder, time},
    values::RuntimeStatus,
};

use super::{RolloutAction::*, RolloutState::*, *};

fn rollout(state: RolloutState) -> Rollout {
    let new = NewRollout::new("1.4.2".parse().unwrap(), "1.4.3".parse().unwrap());
    let mut rollout = new.row(
        "galaxy/game:1.4.3".parse().unwrap(),
        time("2030-01-01T12:00:00Z"),
    );
    rollout.state = state;
    rollout
}

#[test]
fn a_game_is_left_alone_for_two_minutes_or_a_quarter_of_its_interval_before_its_turn() {
    for (schedule, due_in, expected) in [
        ("@every 24h", 121, true),
        ("@every 24h", 120, false),
        ("0 18 * * *", 119, false),
        ("@every 24h", -5, false),
        ("@every 60s", 16, true),
        ("@every 60s", 15, false),
        ("*/4 * * * *", 61, true),
        ("*/4 * * * *", 60, false),
        ("no longer parses", 119, false),
    ] {
        let game = GameBuilder::new().schedule(schedule).due_in(due_in).build();
        assert_eq!(
            may_patch(&game.runtime, game.now, false),
            expected,
            "{schedule}, due in {due_in} s"
        );
        assert!(
            may_patch(&game.runtime, game.now, true),
            "no turn is near while turns are paused"
        );
    }
}

#[test]
fn a_game_is_patched_only_between_turns_and_not_while_recovery_is_at_it() {
    use RuntimeStatus::*;
    for &status in RuntimeStatus::ALL {
        let mut game = GameBuilder::new().status(status).due_in(3600).build();
        let expected = matches!(status, Running | GenerationFailed | EngineUnreachable);
        assert_eq!(
            may_patch(&game.runtime, game.now, false),
            expected,
            "{status}"
        );
        game.edit_recovery(|recovery| recovery.outage = Some(Outage::new(true, None)));
        assert!(!may_patch(&game.runtime, game.now, false), "{status}");
        game.edit_recovery(|recovery| recovery.gave_up = Some("it died".into()));
        assert_eq!(
            may_patch(&game.runtime, game.now, false),
            expected,
            "{status}"
        );
    }
}

#[test]
fn each_action_is_allowed_in_its_states_alone() {
    let allowed = |action, state| match (action, state) {
        (Pause, Canary | Rolling) => Some(Paused),
        (Resume, Paused | Halted) => Some(Canary),
        (Promote, Canary) => Some(Rolling),
        (Revert, Reverting | Reverted) => None,
        (Revert, _) => Some(Reverting),
        (Cancel, state) if RolloutState::is_live(state) => Some(Cancelled),
        _ => None,
    };
    for action in [Pause, Resume, Promote, Revert, Cancel] {
        for &state in RolloutState::ALL {
            let mut rollout = rollout(state);
            let now = rollout.created_at;
            let after = apply(&mut rollout, action, (0, 0), now)
                .ok()
                .map(|()| rollout.state);
            assert_eq!(after, allowed(action, state), "{action:?} while {state}");
        }
    }
}

#[test]
fn resuming_a_halt_accepts_the_failures_so_far_and_resuming_a_pause_does_not() {
    for (state, halts_at) in [(Halted, 5), (Paused, 3)] {
        let mut rollout = rollout(state);
        rollout.max_failures = 2;
        rollout.halt_reason = (state == Halted).then(|| "too many".into());
        let now = rollout.created_at;

        apply(&mut rollout, Resume, (2, 0), now).unwrap();

        assert!(!has_too_many_failures(&rollout, halts_at - 1));
        assert!(has_too_many_failures(&rollout, halts_at));
    }
}

#[test]
fn a_game_that_cannot_be_put_back_fails_once_and_is_left_for_one_revert() {
    let game = GameBuilder::new()
        .job(JobKind::Patch, JobState::Queued)
        .build();
    let mut row = RolloutGame::new(&rollout(Rolling), &game.runtime, &game.jobs[0]);
    let failed = || JobEnd::Failed(Failure::new(ErrorCode::ServiceUnavailable, "no image"));
    assert_eq!(settle(&mut row, JobEnd::Succeeded(7), false), Settled::Fine);
    assert_eq!((row.state, row.turn), (RolloutGameState::Patched, 7));
    (row.state, row.error_message) = (RolloutGameState::Failed, Some("500".into()));

    assert_eq!(settle(&mut row, failed(), false), Settled::Fine);
    assert_eq!(
        row.error_message.as_deref(),
        Some("500. It could not be put back: no image")
    );
    assert!(row.is_moved);
    settle(&mut row, failed(), true);
    assert!(!row.is_moved);
}
