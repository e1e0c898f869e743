//! Why a game is not moving, until when, and what would get it moving.
//!
//! Several causes can hold at once. The one that is named is the one to deal with first.

#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::time::Duration;

use gamemaster_entities::{Job, JobKind, JobState, Queue, Runtime, Time, values::RuntimeStatus};
use serde::Serialize;

use super::{snapshots, turn_call};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::VariantNames, strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    NotYetDue,
    WaitingForPlayers,
    Postponed,
    InGrace,
    Held,
    PausedByDebugger,
    QueuePaused,
    NoWorkers,
    StoreDown,
    Queued,
    Working,
    OpenCall,
    BackingOff,
    Recovering,
    GivenUp,
    EngineUnreachable,
    TurnFailed,
    NoDeadline,
    Unreadable,
    Ended,
}

impl Cause {
    /// Whether nothing is amiss, and nobody has stepped in.
    pub fn is_routine(self) -> bool {
        matches!(
            self,
            Self::NotYetDue | Self::WaitingForPlayers | Self::Queued | Self::Working | Self::Ended
        )
    }
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diagnosis {
    pub cause: Cause,
    pub message: String,
    /// When the game goes on by itself, or is next tried. There is none if that is not known.
    pub until: Option<Time>,
    pub remedy: Option<String>,
}

impl Diagnosis {
    fn new(cause: Cause, message: impl Into<String>) -> Self {
        Self {
            cause,
            message: message.into(),
            until: None,
            remedy: None,
        }
    }

    pub(crate) fn store_down(store: &str, error: impl Display) -> Self {
        Self::new(
            Cause::StoreDown,
            format!("{store} does not answer: {error}"),
        )
        .remedy(format!(
            "Bring {store} back. The game then goes on by itself."
        ))
    }

    fn until(self, until: impl Into<Option<Time>>) -> Self {
        Self {
            until: until.into(),
            ..self
        }
    }

    fn remedy(self, remedy: impl Into<String>) -> Self {
        Self {
            remedy: Some(remedy.into()),
            ..self
        }
    }
}

pub(crate) struct Facts {
    pub(crate) now: Time,
    pub(crate) game: Runtime,
    pub(crate) live_jobs: Vec<Job>,
    pub(crate) paused_queues: Vec<Queue>,
    pub(crate) queues_with_workers: Vec<Queue>,
    /// The time in the mark of the latest turn call, or why Redis cannot say.
    pub(crate) call_mark: Result<Option<Time>, String>,
    pub(crate) open_call_window: Duration,
    pub(crate) recovers: bool,
}

pub(crate) fn diagnose(facts: &Facts) -> Diagnosis {
    let (game, id) = (&facts.game, &facts.game.game_id);
    if let Err(failure) = game.check_readable() {
        return Diagnosis::new(Cause::Unreadable, failure.message)
            .remedy("Run the release that wrote its row, or mend the row.");
    }
    if game.status.has_ended() {
        return Diagnosis::new(Cause::Ended, format!("The game is {}.", game.status));
    }
    // A job that a worker is at comes first, and a turn lets any other job go before it.
    let is_turn = |job: &Job| job.kind() == Some(JobKind::TurnGeneration);
    let job = facts
        .live_jobs
        .iter()
        .min_by_key(|job| (!job.is_held(facts.now), is_turn(job)));
    let is_scheduled_turn =
        |job: &&Job| is_turn(job) && job.queue == Queue::Turns && !job.has_started();
    if let Some(job) = job.filter(|job| !is_scheduled_turn(job)) {
        let is_recovery =
            (is_turn(job) && !job.is_held(facts.now)) || job.kind() == Some(JobKind::Restart);
        return blocked(facts, job.queue, job.has_started())
            .filter(|_| !job.is_held(facts.now))
            .or_else(|| recovering(facts).filter(|_| is_recovery))
            .unwrap_or_else(|| of_job(facts, job));
    }
    if let Some(reason) = game.recovery.as_ref().and_then(|it| it.gave_up.as_ref()) {
        let remedy = format!(
            "Mend the cause, and then patch the game or run `gamemaster games restart {id}`."
        );
        return Diagnosis::new(Cause::GivenUp, format!("Recovery has given up: {reason}"))
            .remedy(snapshots::with_offer(game, remedy));
    }
    if let Some(recovering) = recovering(facts) {
        return blocked(facts, Queue::Control, false).unwrap_or(recovering);
    }
    match game.status {
        RuntimeStatus::GenerationFailed => {
            let message = format!(
                "Turn {} has failed, and waits for a person.",
                game.current_turn + 1
            );
            let remedy = format!(
                "`gamemaster jobs list --game {id}` shows why. Mend that, and retry the job."
            );
            Diagnosis::new(Cause::TurnFailed, message).remedy(snapshots::with_offer(game, remedy))
        }
        RuntimeStatus::EngineUnreachable => {
            let message = format!(
                "The engine's health is {}, and recovery does not mend that.",
                game.engine_health
            );
            let remedy = format!(
                "Bring the engine back at turn {}, as by `gamemaster games restart {id}`.",
                game.current_turn
            );
            Diagnosis::new(Cause::EngineUnreachable, message)
                .remedy(snapshots::with_offer(game, remedy))
        }
        _ => held_back(game)
            .or_else(|| blocked(facts, Queue::Turns, false))
            .unwrap_or_else(|| of_deadline(facts)),
    }
}

/// What keeps a job of this queue from running. A pause holds back only first attempts.
fn blocked(facts: &Facts, queue: Queue, has_started: bool) -> Option<Diagnosis> {
    Some(if let Err(error) = &facts.call_mark {
        Diagnosis::store_down("Redis", error)
    } else if !has_started && facts.paused_queues.contains(&queue) {
        Diagnosis::new(Cause::QueuePaused, format!("The queue {queue} is paused."))
            .remedy(format!("Run `gamemaster queues resume {queue}`."))
    } else if !facts.queues_with_workers.contains(&queue) {
        Diagnosis::new(
            Cause::NoWorkers,
            format!("No worker of the queue {queue} has reported lately."),
        )
        .remedy("Start a replica with `gamemaster serve`.")
    } else {
        return None;
    })
}

fn recovering(facts: &Facts) -> Option<Diagnosis> {
    let recovery = facts
        .game
        .recovery
        .as_ref()
        .filter(|it| facts.recovers && it.gave_up.is_none())?;
    let is_owed = facts.game.status == RuntimeStatus::GenerationFailed && facts.game.owes_turn();
    let message = match &recovery.outage {
        Some(outage) if outage.has_ended => "The engine has died, and recovery restarts it.",
        Some(_) => "The engine answers nothing, and recovery restarts it.",
        None if is_owed => {
            "The turn has failed because the engine was away, and is played when the engine answers."
        }
        None => return None,
    };
    let remedy = format!(
        "Nothing is needed. `gamemaster games logs {}` shows what the engine wrote.",
        facts.game.game_id
    );
    Some(
        Diagnosis::new(Cause::Recovering, message)
            .until(facts.game.restart_at)
            .remedy(remedy),
    )
}

fn of_job(facts: &Facts, job: &Job) -> Diagnosis {
    let (game, name) = (&facts.game, format!("{} job {}", job.kind, job.id));
    let mark = facts.call_mark.clone().unwrap_or_default();
    let error = job.error_message.as_deref().unwrap_or("no cause is known");
    let waits_out_a_call = !job.is_held(facts.now)
        && turn_call::is_open(game, mark, facts.now, facts.open_call_window);
    match job.state {
        JobState::Running if waits_out_a_call => {
            let message = "A turn call got no answer, and the engine may still be working on it. A second call could double the turn.";
            Diagnosis::new(Cause::OpenCall, message)
                .until(mark.max(game.call_sent_at).map(|sent_at| sent_at + facts.open_call_window))
                .remedy("The wait ends early when the engine shows the turn, or when its container has ended.")
        }
        JobState::Retrying => {
            let (spent, most) = (job.failed_attempts, job.max_attempts);
            Diagnosis::new(
                Cause::BackingOff,
                format!("The {name} has failed {spent} of its {most} attempts: {error}"),
            )
            .until(job.run_at)
            .remedy(format!(
                "`gamemaster jobs retry {}` runs the next one now.",
                job.id
            ))
        }
        JobState::Running => Diagnosis::new(Cause::Working, format!("The {name} is under way.")),
        _ => Diagnosis::new(Cause::Queued, format!("The {name} waits for a worker.")),
    }
}

fn held_back(game: &Runtime) -> Option<Diagnosis> {
    if game.is_paused() {
        return Some(
            Diagnosis::new(Cause::PausedByDebugger, "A debugger has paused the game.")
                .remedy("Have the debugger resume or step it, or detach it."),
        );
    }
    let hold = game.hold.as_ref()?;
    let held = Diagnosis::new(
        Cause::Held,
        format!("The game is held by {}: {}", hold.by, hold.reason),
    );
    Some(
        held.until(hold.until)
            .remedy(format!("Run `gamemaster games release {}`.", game.game_id)),
    )
}

fn of_deadline(facts: &Facts) -> Diagnosis {
    let (game, id, turn) = (
        &facts.game,
        &facts.game.game_id,
        facts.game.current_turn + 1,
    );
    let Some(deadline) = game.next_generation_at else {
        return Diagnosis::new(Cause::NoDeadline, "The game's schedule gives no next turn.")
            .remedy(format!(
                "Give it another with `gamemaster games reschedule {id}`."
            ));
    };
    let change = game.coming_turn().and_then(|coming| coming.change.as_ref());
    let (cause, message) = match game.postponement(facts.now) {
        _ if deadline <= facts.now => {
            return Diagnosis::new(
                Cause::Queued,
                format!("Turn {turn} is due, and waits for a worker."),
            );
        }
        Some(it) if it.until >= deadline => (
            Cause::Postponed,
            format!("Turn {turn} is postponed: {}", it.reason),
        ),
        _ if change.is_some_and(|it| it.reason == "grace") => (
            Cause::InGrace,
            format!(
                "Turn {turn} is put off, so that the players get back the time that an outage took."
            ),
        ),
        _ if game.early_turns => {
            let who = match game.readiness() {
                Some(it) => format!(
                    "{} of {} are",
                    it.ready.len(),
                    it.ready.len() + it.waiting_for.len()
                ),
                None => "Nobody is".to_owned(),
            };
            (
                Cause::WaitingForPlayers,
                format!("Turn {turn} comes early once all players are ready. {who}."),
            )
        }
        _ => (Cause::NotYetDue, format!("Turn {turn} is not due yet.")),
    };
    Diagnosis::new(cause, message)
        .until(deadline)
        .remedy(format!("`gamemaster games force {id}` plays it now."))
}
