use super::{CallState::*, Decision::*, *};

fn turn_5(call: CallState, call_has_expired: bool) -> Situation {
    Situation {
        target: 5,
        by_operator: false,
        call,
        call_has_expired,
        call_is_of_this_attempt: false,
    }
}

#[test]
fn the_call_on_record_and_the_engines_status_decide() {
    // The columns are an engine that is silent, and one at turn 3, 4, 5 and 6.
    let statuses = [Err(&CallError::TimedOut), Ok(3), Ok(4), Ok(5), Ok(6)];
    let wrong = FailWrongTurn;
    for (known, decisions) in [
        (turn_5(Over, false), [AskAgain, wrong, Call, Adopt, wrong]),
        (turn_5(Unknown, false), [Wait, wrong, Wait, Adopt, wrong]),
        (turn_5(Unknown, true), [AskAgain, wrong, Call, Adopt, wrong]),
        (turn_5(TimedOut, false), [Wait, wrong, Wait, Adopt, wrong]),
        (
            turn_5(TimedOut, true),
            [AskAgain, wrong, FailTimedOut, Adopt, wrong],
        ),
    ] {
        assert_eq!(
            statuses.map(|status| decide(known, status)),
            decisions,
            "{known:?}"
        );
    }
}
