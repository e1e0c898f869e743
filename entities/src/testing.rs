//! Builds a locked game without a database, for the tests of rules.

use chrono::TimeDelta;

use crate::{
    CallState, DebugClock, Hold, Job, JobKind, JobState, LockedGame, OpSource, Queue, Runtime,
    Time, values::RuntimeStatus,
};

/// Reads an RFC 3339 time.
pub fn time(text: &str) -> Time {
    value(text)
}

fn value<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().expect("a test gives valid values")
}

/// It starts from a running game `g` at turn 0, with no deadline and no job.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GameBuilder {
    now: Time,
    runtime: Runtime,
    jobs: Vec<Job>,
}

impl Default for GameBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl GameBuilder {
    pub fn new() -> Self {
        Self::at("2030-01-01T12:00:00Z")
    }

    /// A game that is locked at this time.
    pub fn at(now: &str) -> Self {
        let now = time(now);
        let registered = now - TimeDelta::days(30);
        let runtime = Runtime {
            game_id: value("g"),
            status: RuntimeStatus::Running,
            engine_endpoint: value("http://engine:8080"),
            current_image_ref: value("galaxy/game:1.4.2"),
            current_engine_version: value("1.4.2"),
            turn_schedule: "@every 24h".into(),
            current_turn: 0,
            next_generation_at: None,
            chosen_deadline: None,
            skip_next_tick: false,
            engine_health: String::new(),
            created_at: registered,
            updated_at: registered,
            started_at: Some(registered),
            stopped_at: None,
            finished_at: None,
            standings: "[]".into(),
            container_id: None,
            roster_epoch: 0,
            event_position: 0,
            call_sent_at: None,
            call_state: CallState::None,
            debug_clock: None,
            call_container: None,
            recovery: None,
            examine_at: None,
            restart_at: None,
            reported_schedule: None,
            hold: None,
            early_turns: false,
            timing: None,
            review_at: None,
            deadline_set_at: None,
            save_history: None,
            unreadable: Vec::new(),
        };
        Self {
            now,
            runtime,
            jobs: Vec::new(),
        }
    }

    /// Makes any change to the game's row.
    pub fn with(mut self, change: impl FnOnce(&mut Runtime)) -> Self {
        change(&mut self.runtime);
        self
    }

    pub fn id(self, id: &str) -> Self {
        self.with(|runtime| runtime.game_id = value(id))
    }

    pub fn status(self, status: RuntimeStatus) -> Self {
        self.with(|runtime| runtime.status = status)
    }

    pub fn schedule(self, schedule: &str) -> Self {
        self.with(|runtime| runtime.turn_schedule = schedule.into())
    }

    /// A negative number gives a deadline that has passed.
    pub fn due_in(self, seconds: i64) -> Self {
        let deadline = self.now + TimeDelta::seconds(seconds);
        self.with(|runtime| runtime.next_generation_at = Some(deadline))
    }

    /// A debugger has paused the game.
    pub fn paused(self) -> Self {
        let clock = DebugClock {
            paused_by: Some("replica".into()),
            scale: None,
        };
        self.with(|runtime| runtime.debug_clock = Some(clock))
    }

    /// An operator holds the game until it is released.
    pub fn held(self) -> Self {
        let hold = Hold::new(&value("Holidays"), self.now, None, "admin_rest");
        self.with(|runtime| runtime.hold = Some(hold))
    }

    /// Adds a live job that an operator asked for.
    pub fn job(mut self, kind: JobKind, state: JobState) -> Self {
        self.jobs.push(Job {
            id: self.jobs.len() as i64 + 1,
            kind: kind.to_string(),
            queue: Queue::Control,
            game_id: self.runtime.game_id.clone(),
            engine_version: self.runtime.current_engine_version.clone(),
            args: serde_json::json!({}),
            op_source: OpSource::AdminRest,
            source_ref: None,
            traceparent: None,
            state,
            max_attempts: 5,
            quick_retries: false,
            failed_attempts: 0,
            run_at: self.now,
            offered_at: None,
            fence: 0,
            lease_until: None,
            worker: None,
            attempt_started_at: None,
            history: Default::default(),
            progress: None,
            result: None,
            error_code: None,
            error_message: None,
            created_at: self.now,
            retried_at: None,
            finished_at: None,
            actor: None,
            due_at: Some(self.now),
            unreadable: Vec::new(),
        });
        self
    }

    pub fn build(self) -> LockedGame {
        LockedGame::new(self.now, false, self.runtime, self.jobs)
    }
}
