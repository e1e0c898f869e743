//! The instruments of jobs, players and streams. No label names a game or a user.

use std::sync::LazyLock;

use gamemaster_entities::{Event, Failure, LockedGame, OpKind, OpSource, values::RuntimeStatus};
use opentelemetry::{
    KeyValue,
    metrics::{Counter, Gauge, Histogram, Meter},
};

fn meter() -> Meter {
    opentelemetry::global::meter("gamemaster")
}

fn counter(name: &'static str, about: &'static str) -> Counter<u64> {
    meter().u64_counter(name).with_description(about).build()
}

fn gauge(name: &'static str, about: &'static str) -> Gauge<i64> {
    meter().i64_gauge(name).with_description(about).build()
}

fn seconds(name: &'static str, about: &'static str) -> Histogram<f64> {
    let meter = meter();
    let histogram = meter
        .f64_histogram(name)
        .with_description(about)
        .with_unit("s");
    histogram
        .with_boundaries(gamemaster_clients::SECONDS.to_vec())
        .build()
}

macro_rules! instruments {
    ($($name:ident: $kind:ty = $make:ident($metric:literal, $about:literal);)+) => {$(
        pub(crate) static $name: LazyLock<$kind> =
            LazyLock::new(|| $make(concat!("gamemaster.", $metric), $about));
    )+};
}

instruments! {
    REGISTRATIONS: Counter<u64> = counter("register_runtime.outcomes", "Registrations that have ended");
    TURNS: Counter<u64> = counter("turn_generation.outcomes", "Turns generated or failed for good");
    COMMANDS: Counter<u64> = counter("command_execute.outcomes", "Players' batches of commands");
    ORDERS: Counter<u64> = counter("order_put.outcomes", "Players' batches of orders");
    REPORTS: Counter<u64> = counter("report_get.outcomes", "Players' requests for a report");
    BANISHMENTS: Counter<u64> = counter("banish.outcomes", "Requests to banish a race");
    PATCHES: Counter<u64> = counter("patch.outcomes", "Patches that have succeeded or failed");
    REPAIRS: Counter<u64> = counter("repair.outcomes", "Rollbacks, moves, hand-overs and purges that have ended");
    SNAPSHOTS: Counter<u64> = counter("snapshot.outcomes", "Snapshots before a turn, by what came of them");
    HEALTH_EVENTS: Counter<u64> = counter("health_events.consumed", "Health events dealt with");
    LOBBY_EVENTS: Counter<u64> = counter("lobby_events.published", "Events published to the Lobby");
    HELPED_ROWS: Counter<u64> = counter("outbox.helped_rows", "Rows published for a replica that was behind");
    NOTIFICATIONS: Counter<u64> = counter("notification.publish_attempts", "Tries to publish a notification");
    ATTEMPTS: Counter<u64> = counter("job.attempts", "Attempts at jobs, by how they ended");
    JOB_WAIT: Histogram<f64> = seconds("job.wait", "From when a job may run until a worker claims it");
    JOB_RUN: Histogram<f64> = seconds("job.run", "From a claim until its outcome is committed");
    TURN_LATENESS: Histogram<f64> = seconds("turn.lateness", "From a tick until its turn starts");
    DRAIN_TIMEOUTS: Counter<u64> = counter("turn.drain_timeouts", "Turns that stopped waiting for players' calls");
    RECOVERY_RESTARTS: Counter<u64> = counter("recovery.restarts", "Restarts that recovery has made");
    RECOVERY_DURATION: Histogram<f64> = seconds("recovery.duration", "From when an engine is known to be down until it answers");
    RECOVERY_GAMES: Gauge<i64> = gauge("recovery.games", "Games whose engine is down, by what recovery does about it");
    NEEDING_ATTENTION: Gauge<i64> = gauge("games.needing_attention", "Games that stand still until an operator acts");
    DEADLINE_CHANGES: Counter<u64> = counter("deadline.changes", "Changes of deadlines other than by a turn");
    HELD_GAMES: Gauge<i64> = gauge("games.held", "Games that an operator holds");
    ROLLOUTS: Gauge<i64> = gauge("rollouts", "Rollouts in each state");
    ROLLOUT_GAMES: Gauge<i64> = gauge("rollout.games", "The games of live rollouts, by their state in them");
    RUNTIMES: Gauge<i64> = gauge("runtime_records_by_status", "Games in each status");
    DUE_GAMES: Gauge<i64> = gauge("scheduler.due_games", "Games whose turn is due and has not started");
    ENGINE_VERSIONS: Gauge<i64> = gauge("engine_versions_total", "Versions in the registry");
    QUEUE_DEPTH: Gauge<i64> = gauge("queue.depth", "Jobs that have not ended");
    UNPUBLISHED: Gauge<i64> = gauge("events.unpublished", "Events and notifications not yet in Redis");
    UNREADABLE_ROWS: Gauge<i64> = gauge("unreadable_rows", "Rows in use that this release cannot read");
    POSTGRES_UP: Gauge<i64> = gauge("postgres.up", "1 if the latest count for the gauges succeeded, else 0");
}

pub(crate) fn outcome(failure: Option<&Failure>) -> [KeyValue; 2] {
    let (outcome, code) = failure.map_or(("success", ""), |failure| {
        ("failure", failure.code.as_str())
    });
    [
        KeyValue::new("outcome", outcome),
        KeyValue::new("error_code", code),
    ]
}

/// Counts what has happened to one game. It is called after the commit, since a change is made
/// again when its transaction is repeated.
pub(crate) fn count_commit(game: &LockedGame) {
    let down_since =
        |recovery: &Option<gamemaster_entities::Recovery>| recovery.as_ref()?.down_since;
    if let (Some(since), None) = (
        down_since(&game.before().recovery),
        down_since(&game.runtime.recovery),
    ) && game.status() != RuntimeStatus::Stopped
        && game.runtime.engine_health == "healthy"
    {
        RECOVERY_DURATION.record((game.now - since).as_seconds_f64(), &[]);
    }
    for event in game.events() {
        if let Event::DeadlineChanged { reason, .. } = event {
            DEADLINE_CHANGES.add(1, &[KeyValue::new("reason", reason.clone())]);
        }
    }
    let operations = game.operations();
    let forced = operations.iter().any(|op| op.kind == OpKind::ForceNextTurn);
    for operation in operations {
        let [outcome, code] = outcome(operation.failure.as_ref());
        match operation.kind {
            OpKind::RegisterRuntime => REGISTRATIONS.add(1, &[outcome, code]),
            OpKind::TurnGeneration => {
                let trigger = KeyValue::new("trigger", if forced { "force" } else { "scheduler" });
                TURNS.add(1, &[outcome, code, trigger]);
            }
            OpKind::Patch if operation.due_at.is_some() => {
                let is_rollout = operation.origin.source == OpSource::Scheduler;
                let trigger =
                    KeyValue::new("trigger", if is_rollout { "rollout" } else { "request" });
                PATCHES.add(1, &[outcome, code, trigger]);
            }
            // A job that was cancelled has no due time, and has restarted nothing.
            OpKind::Restart
                if operation.origin.source == OpSource::Scheduler && operation.due_at.is_some() =>
            {
                RECOVERY_RESTARTS.add(1, &[outcome, code]);
            }
            kind @ (OpKind::Rollback | OpKind::Move | OpKind::HandOver | OpKind::Purge) => {
                REPAIRS.add(1, &[outcome, code, KeyValue::new("kind", kind.as_str())]);
            }
            _ => {}
        }
    }
}
