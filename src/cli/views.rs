//! What the tables show of each kind of record.

use std::collections::HashMap;

use serde_json::{Map, Value};

use super::output::Column;
use super::record::{Record, span};

/// Long text in a list is cut to this many characters.
const WIDEST_CELL: usize = 120;

pub(super) const JOBS: &[Column] = &[
    ("Id", |job| job.text("id")),
    ("Game", |job| job.text("game_id")),
    ("Kind", |job| job.text("kind")),
    ("State", |job| marked(job, "state")),
    ("Version", |job| job.text("engine_version")),
    ("Attempts", |job| job.list("attempts").len().to_string()),
    ("Created", |job| job.relative_time("created_at")),
    ("Turn", |job| job.text("turn")),
    ("By", |job| job.text("actor")),
    ("Error", short_error),
];

pub(super) const JOB: &[Column] = &[
    ("Job", |job| job.text("id")),
    ("Game", |job| job.text("game_id")),
    ("Kind", |job| job.text("kind")),
    ("Queue", |job| job.text("queue")),
    ("State", |job| marked(job, "state")),
    ("Version", |job| job.text("engine_version")),
    ("Max attempts", |job| job.text("max_attempts")),
    ("Created", |job| job.time("created_at")),
    ("Turn", |job| job.text("turn")),
    ("Arguments", |job| shorten(fields(job, "arguments"))),
    ("By", |job| job.text("actor")),
    ("First due", |job| job.time("due_at")),
    ("Due", |job| job.time("run_at")),
    ("Finished", |job| job.time("finished_at")),
    ("Error", Record::error),
];

pub(super) const ATTEMPTS: &[Column] = &[
    ("Attempt", |attempt| attempt.text("number")),
    ("Worker", |attempt| attempt.text("worker")),
    ("Started", |attempt| attempt.relative_time("started_at")),
    ("Took", Record::took),
    ("Error", Record::error),
];

pub(super) const QUEUES: &[Column] = &[
    ("Queue", |queue| queue.text("name")),
    ("Paused", |queue| {
        if queue.get("paused") == Some(true) {
            "yes"
        } else {
            "no"
        }
        .to_owned()
    }),
    ("Queued", |queue| jobs_in(queue, "queued")),
    ("Running", |queue| jobs_in(queue, "running")),
    ("Retrying", |queue| jobs_in(queue, "retrying")),
    ("Succeeded", |queue| jobs_in(queue, "succeeded")),
    ("Failed", |queue| jobs_in(queue, "failed")),
    ("Cancelled", |queue| jobs_in(queue, "cancelled")),
    ("Oldest wait", |queue| {
        queue
            .get("oldest_waiting_ms")
            .filter(|&ms| ms > 0)
            .map(span)
            .unwrap_or_default()
    }),
];

pub(super) const WORKERS: &[Column] = &[
    ("Worker", |worker| worker.text("name")),
    ("Queue", |worker| worker.text("queue")),
    ("Running", |worker| worker.text("running")),
    ("Concurrency", |worker| worker.text("concurrency")),
    ("Release", |worker| worker.text("release")),
    ("Started", |worker| worker.relative_time("started_at")),
    ("Seen", |worker| worker.relative_time("seen_at")),
];

pub(super) const GAMES: &[Column] = &[
    ("Game", |game| game.text("game_id")),
    ("Status", |game| marked(game, "status")),
    ("Turn", |game| game.text("current_turn")),
    ("Version", |game| game.text("current_engine_version")),
    ("Health", |game| match recovery_state(game) {
        Some(state) => format!("{} ({state})", game.text("engine_health")),
        None => game.text("engine_health"),
    }),
    ("Next turn", |game| match game.get::<Record>("hold") {
        Some(_) => "held".to_owned(),
        None => game.relative_time("next_generation_at"),
    }),
    ("Schedule", |game| game.text("turn_schedule")),
];

pub(super) const GAME: &[Column] = &[
    ("Game", |game| game.text("game_id")),
    ("Status", |game| marked(game, "status")),
    ("Turn", |game| game.text("current_turn")),
    ("Next turn", |game| game.time("next_generation_at")),
    ("Last change", |game| {
        of_part(game, "deadline_change", |it| {
            match it.get::<String>("note") {
                Some(note) => format!("{}: {note}", it.text("reason")),
                None => it.text("reason"),
            }
        })
    }),
    ("Held", |game| {
        of_part(game, "hold", |it| {
            format!("by {}: {}", it.text("by"), it.text("reason"))
        })
    }),
    ("Held until", |game| {
        of_part(game, "hold", |it| it.time("until"))
    }),
    ("Not before", |game| {
        of_part(game, "postponement", |it| it.time("until"))
    }),
    ("Early turns", |game| {
        match game.get::<Record>("readiness") {
            Some(it) => format!(
                "{} ready, waiting for {}",
                it.text("ready"),
                it.text("waiting_for")
            ),
            None if game.get("early_turns") == Some(true) => "nobody is ready".to_owned(),
            None => String::new(),
        }
    }),
    ("Schedule", |game| game.text("turn_schedule")),
    ("Version", |game| game.text("current_engine_version")),
    ("Image", |game| game.text("current_image_ref")),
    ("Endpoint", |game| game.text("engine_endpoint")),
    ("Health", |game| game.text("engine_health")),
    ("Recovery", |game| {
        recovery_state(game).unwrap_or_default().to_owned()
    }),
    ("Down since", |game| {
        of_part(game, "recovery", |it| it.time("down_since"))
    }),
    ("Restarts", |game| {
        of_part(game, "recovery", |it| it.text("restarts"))
    }),
    ("Next try", |game| {
        of_part(game, "recovery", |it| it.time("next_at"))
    }),
    // The reason goes on to quote the engine's output, which is shown below in full.
    ("Gave up because", |game| {
        of_part(game, "recovery", |it| {
            let reason = it.text("reason");
            reason.split(". Its last output:").take(1).collect()
        })
    }),
    ("Started", |game| game.time("started_at")),
    ("Stopped", |game| game.time("stopped_at")),
    ("Finished", |game| game.time("finished_at")),
];

pub(super) const DIAGNOSIS: &[Column] = &[
    ("Right now", |it| {
        it.text("message")
            .split(". Its last output:")
            .take(1)
            .collect()
    }),
    ("Until", |it| it.time("until")),
    ("What helps", |it| it.text("remedy")),
];

pub(super) const ENGINE_EXIT: &[Column] = &[
    ("Engine died", |exit| exit.time("ended_at")),
    ("Cause", |exit| exit.text("cause")),
    ("Exit code", |exit| exit.text("exit_code")),
    ("On image", |exit| exit.text("image_ref")),
];

pub(super) const PLAYERS: &[Column] = &[
    ("Player", |player| player.text("user_id")),
    ("Race", |player| player.text("race_name")),
    ("Planets", |player| player.text("planets")),
    ("Population", |player| player.text("population")),
    ("Ready", |player| match player.get("ready") {
        Some(true) => "yes".to_owned(),
        _ => String::new(),
    }),
    ("Banished", |player| player.relative_time("banished_at")),
];

pub(super) const OPERATIONS: &[Column] = &[
    ("Operation", |operation| operation.text("op_kind")),
    ("Source", |operation| operation.text("op_source")),
    ("Started", |operation| operation.relative_time("started_at")),
    ("Took", Record::took),
    ("Outcome", |operation| operation.text("outcome")),
    ("By", |operation| operation.text("actor")),
    ("Details", |operation| shorten(fields(operation, "details"))),
    ("Error", short_error),
];

pub(super) const AUDIT: &[Column] = &[
    ("Started", |operation| operation.text("started_at")),
    ("Operation", |operation| operation.text("op_kind")),
    ("Of", |operation| operation.text("game_id")),
    ("Source", |operation| operation.text("op_source")),
    ("By", |operation| operation.text("actor")),
    ("Outcome", |operation| operation.text("outcome")),
    ("Details", |operation| fields(operation, "details")),
    ("Error", short_error),
];

pub(super) const VERSIONS: &[Column] = &[
    ("Version", |version| version.text("version")),
    ("Status", |version| version.text("status")),
    ("Image", |version| version.text("image_ref")),
    ("Added", |version| version.relative_time("created_at")),
    ("Options", |version| shorten(version.text("options"))),
];

/// A field, followed by the record's columns that the server cannot read, if there are any.
fn marked(record: &Record, field: &str) -> String {
    let text = record.text(field);
    match record.get::<Vec<String>>("unreadable") {
        Some(columns) => format!("{text} (unreadable: {})", columns.join(", ")),
        None => text,
    }
}

/// The object in `field` on one line, such as `reason: Holidays; version: 1.4.2 → 1.4.3`.
fn fields(record: &Record, field: &str) -> String {
    let plain = |value: &Value| match value {
        Value::String(text) => text.clone(),
        Value::Null => "none".to_owned(),
        other => other.to_string(),
    };
    let part = |(name, value): (String, Value)| match value.get("old").zip(value.get("new")) {
        Some((old, new)) if old == new => None,
        Some((old, new)) => Some(format!("{name}: {} → {}", plain(old), plain(new))),
        None => Some(format!("{name}: {}", plain(&value))),
    };
    let object: Map<String, Value> = record.get(field).unwrap_or_default();
    object
        .into_iter()
        .filter_map(part)
        .collect::<Vec<_>>()
        .join("; ")
}

fn recovery_state(game: &Record) -> Option<&'static str> {
    let recovery: Record = game.get("recovery")?;
    if recovery.get("gave_up") == Some(true) {
        return Some("recovery gave up");
    }
    recovery.get::<String>("down_since").map(|_| "recovering")
}

/// A cell about the object in `field`, which is empty if that is null.
fn of_part(game: &Record, field: &str, cell: fn(&Record) -> String) -> String {
    game.get(field).as_ref().map(cell).unwrap_or_default()
}

fn jobs_in(queue: &Record, state: &str) -> String {
    let counts: HashMap<String, u64> = queue.get("counts").unwrap_or_default();
    counts.get(state).unwrap_or(&0).to_string()
}

pub(super) fn short_error(record: &Record) -> String {
    shorten(record.error())
}

fn shorten(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(WIDEST_CELL) {
        text.replace_range(end.., "…");
    }
    text
}
