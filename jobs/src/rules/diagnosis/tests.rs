use gamemaster_entities::testing::GameBuilder;
use gamemaster_entities::{CallState, DeadlineChange, Outage, Postponement, Recovery};
use serde_json::json;
use strum::VariantNames;

use super::*;

fn facts(game: GameBuilder) -> Facts {
    let game = game.build();
    Facts {
        now: game.now,
        live_jobs: game.jobs.clone(),
        game: game.runtime.clone(),
        paused_queues: Vec::new(),
        queues_with_workers: Queue::ALL.to_vec(),
        call_mark: Ok(None),
        open_call_window: Duration::from_secs(60),
        recovers: true,
    }
}

fn with(game: GameBuilder, change: impl FnOnce(&mut Facts)) -> Facts {
    let mut facts = facts(game);
    change(&mut facts);
    facts
}

fn after(facts: &Facts, seconds: u64) -> Time {
    facts.now + Duration::from_secs(seconds)
}

fn timing(facts: &mut Facts, postponement: Option<Postponement>, change: Option<DeadlineChange>) {
    let timing = json!({"turn": 1, "postponement": postponement, "coming": {"change": change}});
    facts.game.timing = serde_json::from_value(timing).unwrap();
}

fn die(facts: &mut Facts) {
    let mut recovery = Recovery::default();
    recovery.outage = Some(Outage::new(true, None));
    (facts.game.recovery, facts.game.restart_at) = (Some(recovery), Some(after(facts, 4)));
}

#[test]
fn each_cause_is_named_with_its_time() {
    use {Cause::*, JobKind::*, JobState::Retrying, JobState::Running, RuntimeStatus as Status};
    let (waiting, due) = (
        || GameBuilder::new().due_in(30),
        || GameBuilder::new().due_in(-5),
    );
    let turn = |state| {
        due()
            .status(Status::GenerationInProgress)
            .job(TurnGeneration, state)
    };
    let down = || due().status(Status::EngineUnreachable);
    let called = |it: &mut Facts| {
        (it.game.call_state, it.game.call_sent_at) = (CallState::Unknown, Some(it.now))
    };
    let cases = [
        (facts(waiting()), NotYetDue, Some(30)),
        (
            with(waiting(), |it| it.game.early_turns = true),
            WaitingForPlayers,
            Some(30),
        ),
        (
            with(waiting(), |it| {
                timing(
                    it,
                    Some(Postponement::new(
                        after(it, 30),
                        &"Holiday".parse().unwrap(),
                    )),
                    None,
                )
            }),
            Postponed,
            Some(30),
        ),
        (
            with(waiting(), |it| {
                timing(
                    it,
                    Some(Postponement::new(
                        after(it, 10),
                        &"Holiday".parse().unwrap(),
                    )),
                    None,
                )
            }),
            NotYetDue,
            Some(30),
        ),
        (
            with(waiting(), |it| {
                timing(
                    it,
                    None,
                    serde_json::from_value(json!({"reason": "grace", "at": it.now})).unwrap(),
                )
            }),
            InGrace,
            Some(30),
        ),
        (facts(due().held()), Held, None),
        (
            facts(due().held().job(TurnGeneration, JobState::Queued)),
            Queued,
            None,
        ),
        (facts(due().paused()), PausedByDebugger, None),
        (
            with(waiting(), |it| it.paused_queues.push(Queue::Turns)),
            QueuePaused,
            None,
        ),
        (
            with(waiting(), |it| it.paused_queues.push(Queue::Control)),
            NotYetDue,
            Some(30),
        ),
        (
            with(due().job(Patch, JobState::Queued), |it| {
                it.paused_queues.push(Queue::Control)
            }),
            QueuePaused,
            None,
        ),
        (
            with(turn(Retrying), |it| it.paused_queues.push(Queue::Control)),
            BackingOff,
            Some(0),
        ),
        (
            with(due(), |it| it.queues_with_workers.clear()),
            NoWorkers,
            None,
        ),
        (
            with(due(), |it| it.call_mark = Err("refused".into())),
            StoreDown,
            None,
        ),
        (facts(due()), Queued, None),
        (
            with(turn(Running), |it| {
                called(it);
                it.live_jobs[0].lease_until = Some(after(it, 9));
            }),
            Working,
            None,
        ),
        (with(turn(Running), called), OpenCall, Some(60)),
        (
            with(turn(Running), |it| it.call_mark = Ok(Some(it.now))),
            OpenCall,
            Some(60),
        ),
        (with(turn(Retrying), die), Recovering, Some(4)),
        (with(down(), die), Recovering, Some(4)),
        (
            with(down(), |it| {
                die(it);
                it.recovers = false;
            }),
            EngineUnreachable,
            None,
        ),
        (
            with(down(), |it| {
                die(it);
                it.paused_queues.push(Queue::Control);
            }),
            QueuePaused,
            None,
        ),
        (
            with(down().held(), |it| {
                die(it);
                it.game.recovery.as_mut().unwrap().gave_up = Some("it dies".into());
            }),
            GivenUp,
            None,
        ),
        (
            facts(due().status(Status::GenerationFailed)),
            TurnFailed,
            None,
        ),
        (facts(GameBuilder::new()), NoDeadline, None),
        (
            with(due(), |it| it.game.unreadable.push("hold".into())),
            Unreadable,
            None,
        ),
        (facts(due().held().status(Status::Finished)), Ended, None),
    ];
    for (number, (facts, cause, seconds)) in cases.iter().enumerate() {
        let found = diagnose(facts);
        let until = seconds.map(|seconds| after(facts, seconds));
        assert_eq!((found.cause, found.until), (*cause, until), "case {number}");
        assert!(
            cause.is_routine() || found.remedy.is_some(),
            "case {number}"
        );
    }
    for name in Cause::VARIANTS {
        assert!(
            cases
                .iter()
                .any(|(_, cause, _)| <&str>::from(cause) == *name),
            "no case has {name}"
        );
    }
}
