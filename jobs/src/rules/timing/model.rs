//! Plays random histories of one game against the rules, beside a plain record of what was asked for.
//!
//! The loops are played as they run: [`decide`] is called only after a request, when `review_at` comes,
//! and when a turn is due. So a review that was never planned shows as a turn that never comes.

use std::collections::BTreeSet;

use chrono::TimeDelta;
use gamemaster_entities::{Event, LockOut, Standing, Time, testing::GameBuilder};
use proptest::{prelude::*, sample::select, test_runner::RngSeed};
use serde_json::json;

use super::{
    tests::{GRACE, active, operator},
    *,
};
use crate::rules::{deadline::schedule_next_turn, health, recovery, turn_result::TurnResult};

const PLAYERS: [&str; 2] = ["a", "b"];
/// Each with its interval in minutes.
const SCHEDULES: [(&str, i64); 3] = [("0 * * * *", 60), ("@every 1h", 60), ("0 */3 * * *", 180)];

/// All times are minutes from now.
#[derive(Clone, Debug)]
enum Step {
    Wait(i64),
    Hold(Option<i64>),
    Release,
    Postpone(i64),
    ServiceDown(i64),
    EngineDies,
    EngineRecovers,
    Ready(&'static str),
    /// For the turn that has been generated last.
    LateReady(&'static str),
    NotReady(&'static str),
    Force,
    Reschedule(Option<i64>),
    /// The next turn takes this long, so that the following steps meet it under way.
    SlowTurn(i64),
}

fn step() -> impl Strategy<Value = Step> {
    let (minutes, player) = (|| 1..400i64, || select(&PLAYERS[..]));
    prop_oneof![
        5 => minutes().prop_map(Step::Wait),
        2 => (1..10i64).prop_map(Step::Wait),
        1 => proptest::option::of(minutes()).prop_map(Step::Hold),
        1 => Just(Step::Release),
        1 => minutes().prop_map(Step::Postpone),
        1 => minutes().prop_map(Step::ServiceDown),
        1 => Just(Step::EngineDies),
        2 => Just(Step::EngineRecovers),
        4 => player().prop_map(Step::Ready),
        1 => player().prop_map(Step::LateReady),
        1 => player().prop_map(Step::NotReady),
        1 => Just(Step::Force),
        1 => proptest::option::of(0..200i64).prop_map(Step::Reschedule),
        1 => minutes().prop_map(Step::SlowTurn),
    ]
}

struct World {
    game: LockedGame,
    interval: TimeDelta,
    /// The turns that the engine was told to generate.
    generated: Vec<i32>,
    turn_takes: TimeDelta,
    /// When the turn under way ends, and why it began.
    turn_ends: Option<(Time, DeadlineReason)>,
    last_turn_ended: Option<Time>,
    held_until: Option<Time>,
    not_before: Option<Time>,
    chosen: Option<Time>,
    ready: BTreeSet<&'static str>,
    /// A person has moved the deadline since the last turn.
    was_rescheduled: bool,
    /// A person chose the time of the last turn, and so meant the tick after it to be played too.
    last_turn_was_chosen: bool,
    /// The deadline as a client has it that only reads the feed, and how many events that has read.
    countdown: (Option<Time>, usize),
}

impl World {
    fn new((schedule, minutes): (&str, i64)) -> Self {
        let game = GameBuilder::at("2030-01-01T12:07:00Z").schedule(schedule);
        let mut game = game.with(|row| row.early_turns = true).build();
        game.set_standings(&PLAYERS.map(|user| Standing {
            user_id: user.into(),
            race_name: user.into(),
            planets: 1,
            population: 1,
        }));
        schedule_next_turn(&mut game, DeadlineReason::Registration);
        Self {
            countdown: (game.runtime.next_generation_at, 0),
            game,
            interval: TimeDelta::minutes(minutes),
            generated: Vec::new(),
            turn_takes: TimeDelta::zero(),
            turn_ends: None,
            last_turn_ended: None,
            held_until: None,
            not_before: None,
            chosen: None,
            ready: BTreeSet::new(),
            was_rescheduled: false,
            last_turn_was_chosen: false,
        }
    }

    fn take(&mut self, step: &Step) {
        let (now, reason) = (self.game.now, "Because".parse().unwrap());
        let after = |minutes| now + TimeDelta::minutes(minutes);
        let (game, everyone) = (&mut self.game, active(&PLAYERS, 0));
        let (turn, status) = (game.runtime.current_turn + 1, game.status());
        let is_in_turn = status == RuntimeStatus::GenerationInProgress;
        match *step {
            Step::Wait(minutes) => return self.wait_until(after(minutes)),
            Step::SlowTurn(minutes) => return self.turn_takes = TimeDelta::minutes(minutes),
            Step::ServiceDown(minutes) => {
                game.now = after(minutes);
                game.downtime = Some(LockOut::new(now, game.now));
                return;
            }
            Step::EngineDies => return self.lose_engine(),
            Step::EngineRecovers => return self.recover(),
            Step::Force if status == RuntimeStatus::Running => {
                return self.begin_turn(DeadlineReason::ForcedTurn);
            }
            Step::Hold(minutes) => {
                hold::place(game, &reason, minutes.map(after), &operator());
                self.held_until = Some(minutes.map_or(Time::MAX_UTC, after));
            }
            Step::Release => {
                hold::release(game, GRACE, &operator());
                self.held_until = None;
            }
            Step::Postpone(minutes) => {
                postpone(
                    game,
                    &Postponement::new(after(minutes), &reason),
                    &operator(),
                );
                self.not_before = self.not_before.max(Some(after(minutes)));
            }
            Step::Ready(user) if readiness::say(game, user, Some(turn), &everyone).is_ok() => {
                _ = self.ready.insert(user)
            }
            Step::NotReady(user) if readiness::say(game, user, None, &everyone).is_ok() => {
                _ = self.ready.remove(user)
            }
            Step::LateReady(user) => {
                assert!(readiness::say(game, user, Some(turn - 1), &everyone).is_err())
            }
            Step::Reschedule(minutes) if !is_in_turn => {
                match minutes {
                    Some(minutes) => {
                        game.set_deadline(Some(after(minutes)), DeadlineReason::Chosen)
                    }
                    None => schedule_next_turn(game, DeadlineReason::Reschedule),
                }
                self.not_before
                    .take_if(|until| game.runtime.next_generation_at < Some(*until));
                (self.chosen, self.was_rescheduled) = (minutes.map(after), true);
            }
            Step::Ready(_) | Step::NotReady(_) | Step::Reschedule(_) | Step::Force => return,
        }
        decide(&mut self.game, GRACE);
    }

    fn wait_until(&mut self, end: Time) {
        loop {
            let runtime = &self.game.runtime;
            let is_watched = runtime.status == RuntimeStatus::Running && runtime.hold.is_none();
            let tick = runtime.next_generation_at.filter(|_| is_watched);
            let turn_ends = self.turn_ends.map(|(at, _)| at);
            let next = [turn_ends, runtime.review_at, tick]
                .into_iter()
                .flatten()
                .min();
            let Some(next) = next.filter(|&next| next <= end) else {
                self.game.now = end;
                return;
            };
            self.game.now = self.game.now.max(next);
            if turn_ends == Some(next) {
                self.end_turn();
            } else if decide(&mut self.game, GRACE) == Start::Now {
                self.begin_turn(DeadlineReason::Turn);
            }
            self.check();
        }
    }

    fn begin_turn(&mut self, reason: DeadlineReason) {
        let now = self.game.now;
        if reason == DeadlineReason::Turn {
            assert!(self.held_until <= Some(now), "a turn began under a hold");
            assert!(
                self.not_before <= Some(now),
                "a turn began before a postponement"
            );
            let is_asked_for = self.was_rescheduled
                || self.last_turn_was_chosen
                || self.ready.len() == PLAYERS.len();
            let has_left_time = self
                .last_turn_ended
                .is_none_or(|at| now - at >= self.interval / 2);
            assert!(is_asked_for || has_left_time, "a turn came too soon");
            assert!(!self.game.runtime.is_turn_early() || self.ready.len() == PLAYERS.len());
        }
        assert!(self.game.move_to(RuntimeStatus::GenerationInProgress));
        self.turn_ends = Some((now + std::mem::take(&mut self.turn_takes), reason));
    }

    fn engine_state(turn: i32) -> gamemaster_clients::engine::State {
        let id = "0b6f4f0e-6c1d-4a55-9d1e-3f6f8f1c2a77";
        let players =
            PLAYERS.map(|race| json!({"id": id, "raceName": race, "planets": 1, "population": 1}));
        serde_json::from_value(json!({"turn": turn, "finished": false, "player": players})).unwrap()
    }

    fn end_turn(&mut self) {
        let (_, reason) = self.turn_ends.take().unwrap();
        let turn = self.game.runtime.current_turn + 1;
        self.generated.push(turn);
        self.last_turn_was_chosen =
            self.was_rescheduled && self.chosen == self.game.runtime.next_generation_at;
        let result = TurnResult::read(&self.game.runtime, &Self::engine_state(turn));
        result.unwrap().apply(&mut self.game, reason);
        self.countdown = (
            self.game.runtime.next_generation_at,
            self.game.events().count(),
        );
        (self.last_turn_ended, self.was_rescheduled) = (Some(self.game.now), false);
        self.ready.clear();
        assert_eq!(self.game.runtime.readiness(), None);
    }

    /// A turn that is under way fails, and is owed.
    fn lose_engine(&mut self) {
        if self.turn_ends.take().is_some() {
            self.game.move_to(RuntimeStatus::GenerationFailed);
            self.game.lock_players_out(self.game.now);
        } else {
            health::engine_is_down(&mut self.game, "container_exited");
        }
    }

    fn recover(&mut self) {
        let (now, turn) = (self.game.now, self.game.runtime.current_turn);
        match self.game.status() {
            RuntimeStatus::GenerationFailed => {
                recovery::play_failed_turn(&mut self.game, &Self::engine_state(turn), now)
            }
            _ => health::engine_answers(&mut self.game),
        }
    }

    fn check(&mut self) {
        let runtime = &self.game.runtime;
        assert!(
            runtime.next_generation_at.is_some(),
            "the game has no next turn"
        );
        assert!(self.generated.iter().copied().eq(1..=runtime.current_turn));
        assert!(runtime.coming_turn().is_none_or(|turn| turn.graces <= 3));
        for event in self.game.events().skip(self.countdown.1) {
            if let Event::DeadlineChanged {
                next_generation_at, ..
            } = event
            {
                self.countdown.0 = *next_generation_at;
            }
            self.countdown.1 += 1;
        }
        assert_eq!(
            self.countdown.0, runtime.next_generation_at,
            "players were not told"
        );
    }

    /// Once nothing is in its way, the game has to play on by itself.
    fn check_that_it_plays_on(&mut self) {
        self.recover();
        if self.held_until == Some(Time::MAX_UTC) {
            self.take(&Step::Release);
        }
        let turns = self.generated.len();
        self.take(&Step::Wait(24 * 60));
        assert!(self.generated.len() > turns, "the game has stalled");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn whatever_happens_turns_are_fair_and_the_game_plays_on(
        schedule in select(&SCHEDULES[..]),
        steps in prop::collection::vec(step(), 0..60),
    ) {
        let mut world = World::new(schedule);
        for step in &steps {
            world.take(step);
            world.check();
        }
        world.check_that_it_plays_on();

        // A second decision changes nothing.
        decide(&mut world.game, GRACE);
        let decided = world.game.runtime.clone();
        decide(&mut world.game, GRACE);
        prop_assert_eq!(world.game.runtime, decided);
    }
}
