use chrono::TimeDelta;
use gamemaster_clients::runtime_manager::Status;
use gamemaster_entities::{CallContainer, testing::GameBuilder};

use super::{Decision::*, *};

fn answered(status: u16) -> CallError {
    CallError::Status {
        status: status.try_into().unwrap(),
        body: Default::default(),
    }
}

fn turn_5(earlier_call: EarlierCall, by_operator: bool) -> Situation {
    Situation {
        target: 5,
        by_operator,
        earlier_call,
    }
}

/// A game at turn 0 whose call was recorded this many seconds before the lock.
fn called(state: CallState, seconds_ago: i64) -> LockedGame {
    let mut game = GameBuilder::new().build();
    game.runtime.call_state = state;
    game.runtime.call_sent_at =
        (state != CallState::None).then(|| game.now - TimeDelta::seconds(seconds_ago));
    game
}

#[test]
fn the_earlier_call_and_the_engines_status_decide() {
    // The columns are an engine that is away, and one at turn 3, 4, 5 and 6.
    let statuses = [Err(&CallError::TimedOut), Ok(3), Ok(4), Ok(5), Ok(6)];
    let wrong = FailWrongTurn;
    for (earlier_call, mut decisions) in [
        (EarlierCall::None, [AskAgain, wrong, Call, Adopt, wrong]),
        (EarlierCall::Open, [Wait, wrong, Wait, Adopt, wrong]),
        (
            EarlierCall::Unanswered,
            [AskAgain, wrong, CallLater, Adopt, wrong],
        ),
        (
            EarlierCall::ContainerEnded,
            [AskAgain, wrong, CallLater, Adopt, wrong],
        ),
        (
            EarlierCall::TimedOut,
            [AskAgain, wrong, FailTimedOut, Adopt, wrong],
        ),
    ] {
        let decided =
            |by_operator| statuses.map(|status| decide(turn_5(earlier_call, by_operator), status));
        assert_eq!(decided(false), decisions, "{earlier_call:?}");
        decisions[4] = Adopt;
        assert_eq!(decided(true), decisions, "{earlier_call:?} for an operator");
    }
}

#[test]
fn each_error_is_read_one_way_for_the_status_and_one_way_for_the_call() {
    let unknown = CallEnd::Open(CallState::Unknown);
    let shortage = gamemaster_service::limits::Limit::Bodies.reached();
    for (error, of_status, of_call) in [
        (
            CallError::NotConnected(String::new()),
            AskAgain,
            CallEnd::NotSent,
        ),
        (CallError::Broken(String::new()), AskAgain, unknown),
        (
            CallError::TimedOut,
            AskAgain,
            CallEnd::Open(CallState::TimedOut),
        ),
        (
            CallError::Protocol(String::new()),
            FailBadStatus,
            CallEnd::Refused,
        ),
        (answered(302), FailBadStatus, CallEnd::Refused),
        (answered(404), FailBadStatus, CallEnd::Refused),
        (answered(408), AskAgain, CallEnd::PutOff),
        (answered(429), AskAgain, CallEnd::PutOff),
        (CallError::NotSent(shortage), Wait, CallEnd::HeldBack),
        (CallError::AnswerDropped(shortage), Wait, unknown),
        (answered(500), AskAgain, CallEnd::Failed),
        (answered(504), AskAgain, unknown),
    ] {
        assert_eq!(
            decide(turn_5(EarlierCall::None, false), Err(&error)),
            of_status,
            "{error}"
        );
        assert_eq!(end_of_call(&error), of_call, "{error}");
    }
}

#[test]
fn a_call_is_open_while_the_row_or_the_mark_says_so() {
    use CallState::{Over, TimedOut, Unknown};
    // The call's state, its age, and the age of the call that the mark names.
    for (state, age, marked, open) in [
        (CallState::None, 0, None, false),
        (CallState::None, 0, Some(5), true),
        (Unknown, 59, None, true),
        (Unknown, 60, None, false),
        (TimedOut, 59, None, true),
        // The database's clock has stepped forward, and Redis's has not.
        (Unknown, 3600, Some(3600), true),
        (Over, 5, Some(5), false),
        (Over, 5, Some(1), true),
    ] {
        let game = called(state, age);
        let mark = marked.map(|age| game.now - TimeDelta::seconds(age));
        let is_open = is_open(&game.runtime, mark, game.now, Duration::from_secs(60));
        assert_eq!(is_open, open, "{state} {age} {marked:?}");
    }
}

#[test]
fn the_right_turn_is_ours_or_with_a_call_on_record_the_next() {
    for (state, right) in [
        (CallState::None, [false, true, false, false]),
        (CallState::Over, [false, true, true, false]),
    ] {
        let game = called(state, 1).runtime;
        assert_eq!([-1, 0, 1, 2].map(|turn| is_right_turn(&game, turn)), right);
    }
}

#[test]
fn only_a_record_that_outlasts_every_container_which_could_have_got_a_call_ends_it() {
    let mut game = called(CallState::Unknown, 10);
    game.runtime.container_id = Some("stale".into());
    let (now, sent_at) = (game.now, game.runtime.call_sent_at.unwrap());
    let record = |status, container: &str, ended_ago: i64, replacing| {
        let mut record = runtime_manager::Runtime::new("g", status, now);
        record.container_id = Some(container.into());
        record.stopped_at =
            (status != Status::Running).then(|| now - TimeDelta::seconds(ended_ago));
        record.replacing = Some(replacing);
        record
    };
    let watched = |sent_at| Some(CallContainer::new(sent_at, "a".into()));
    let earlier = sent_at - TimeDelta::hours(1);
    for (watched, record, proven) in [
        (
            None,
            record(Status::Running, "a", 0, false),
            Proof::Watch("a".into()),
        ),
        (
            None,
            record(Status::Stopped, "a", 5, false),
            Proof::CallIsOver,
        ),
        (None, record(Status::Stopped, "a", 5, true), Proof::None),
        (None, record(Status::Stopped, "a", 20, false), Proof::None),
        (
            watched(sent_at),
            record(Status::Running, "a", 0, true),
            Proof::None,
        ),
        (
            watched(sent_at),
            record(Status::Running, "b", 0, false),
            Proof::CallIsOver,
        ),
        (
            watched(earlier),
            record(Status::Running, "b", 0, false),
            Proof::Watch("b".into()),
        ),
    ] {
        game.runtime.call_container = watched;
        assert_eq!(proof(&game.runtime, &record), proven, "{record:?}");
    }
    let mut adopted = record(Status::Running, "b", 0, false);
    (adopted.started_at, game.runtime.call_container) = (earlier, watched(sent_at));
    assert_eq!(proof(&game.runtime, &adopted), Proof::Watch("b".into()));
}
