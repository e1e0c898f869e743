//! Turns what happened to some locked games into one statement.

use sea_orm::Statement;

use super::columns::{JsonText, Writes};
use crate::{Job, LockedGame, NewOperation, Time, event::to_json};

pub(super) fn changes(games: &[LockedGame]) -> Option<Statement> {
    let mut writes = Writes::default();
    runtimes(&mut writes, games);
    players(&mut writes, games);
    jobs(
        &mut writes,
        &games
            .iter()
            .flat_map(LockedGame::changed_jobs)
            .collect::<Vec<&Job>>(),
    );
    let audit = parts(games, |game| &game.operations);
    let audit = audit
        .iter()
        .map(|(game, operation)| (game.id().as_str(), game.now, *operation));
    operations(&mut writes, &audit.collect::<Vec<_>>());
    outbox(&mut writes, games);
    writes.statement()
}

/// Each item of `part`, beside its game.
fn parts<'a, T>(
    games: &'a [LockedGame],
    part: impl Fn(&'a LockedGame) -> &'a Vec<T>,
) -> Vec<(&'a LockedGame, &'a T)> {
    let of = |game: &'a LockedGame| part(game).iter().map(move |item| (game, item));
    games.iter().flat_map(of).collect()
}

fn runtimes(writes: &mut Writes, games: &[LockedGame]) {
    let (removed, mut changed): (Vec<_>, Vec<_>) = games.iter().partition(|game| game.removed);
    changed.retain(|game| game.runtime != game.stored_runtime);
    writes
        .rows(&removed)
        .column("game_id", |game| game.id().as_str())
        .delete_from("runtime_records");
    writes
        .rows(&changed)
        .column("game_id", |game| game.id().as_str())
        .column("status", |game| game.runtime.status.as_str())
        .column("current_image_ref", |game| {
            game.runtime.current_image_ref.as_str()
        })
        .column("current_engine_version", |game| {
            game.runtime.current_engine_version.as_str()
        })
        .column("turn_schedule", |game| game.runtime.turn_schedule.as_str())
        .column("current_turn", |game| game.runtime.current_turn)
        .column("next_generation_at", |game| game.runtime.next_generation_at)
        .column("skip_next_tick", |game| game.runtime.skip_next_tick)
        .column("engine_health", |game| game.runtime.engine_health.as_str())
        .column("updated_at", |game| game.now)
        .column("started_at", |game| game.runtime.started_at)
        .column("stopped_at", |game| game.runtime.stopped_at)
        .column("finished_at", |game| game.runtime.finished_at)
        .column("standings", |game| game.runtime.standings.as_str())
        .column("container_id", |game| game.runtime.container_id.as_deref())
        .column("roster_epoch", |game| game.runtime.roster_epoch)
        .column("event_position", |game| game.runtime.event_position)
        .column("call_sent_at", |game| game.runtime.call_sent_at)
        .column("call_state", |game| game.runtime.call_state.as_str())
        .column("debug_clock", |game| {
            game.runtime.debug_clock.as_ref().map(to_json).map(JsonText)
        })
        .update("runtime_records");
}

fn players(writes: &mut Writes, games: &[LockedGame]) {
    writes
        .rows(&parts(games, |game| &game.players))
        .column("game_id", |(_, player)| player.game_id.as_str())
        .column("user_id", |(_, player)| player.user_id.as_str())
        .column("race_name", |(_, player)| player.race_name.as_str())
        .column("engine_player_uuid", |(_, player)| {
            player.engine_player_uuid
        })
        .column("created_at", |(_, player)| player.created_at)
        .insert_into("player_mappings");
}

fn jobs(writes: &mut Writes, jobs: &[&Job]) {
    writes
        .rows(jobs)
        .column("id", |job| job.id)
        .column("queue", |job| job.queue.as_str())
        .column("engine_version", |job| job.engine_version.as_str())
        .column("args", |job| Some(&job.args))
        .column("op_source", |job| job.op_source.as_str())
        .column("source_ref", |job| job.source_ref.as_deref())
        .column("traceparent", |job| job.traceparent.as_deref())
        .column("state", |job| job.state.as_str())
        .column("max_attempts", |job| job.max_attempts)
        .column("quick_retries", |job| job.quick_retries)
        .column("failed_attempts", |job| job.failed_attempts)
        .column("run_at", |job| job.run_at)
        .column("offered_at", |job| job.offered_at)
        .column("fence", |job| job.fence)
        .column("lease_until", |job| job.lease_until)
        .column("worker", |job| job.worker.as_deref())
        .column("attempt_started_at", |job| job.attempt_started_at)
        .column("history", |job| JsonText(to_json(&job.history)))
        .column("progress", |job| job.progress.as_ref())
        .column("result", |job| job.result.as_ref())
        .column("error_code", |job| job.error_code.as_deref())
        .column("error_message", |job| job.error_message.as_deref())
        .column("retried_at", |job| job.retried_at)
        .column("finished_at", |job| job.finished_at)
        .update("jobs");
}

/// Each row is a subject, the time of finishing and the operation.
pub(super) fn operations(writes: &mut Writes, rows: &[(&str, Time, &NewOperation)]) {
    writes
        .rows(rows)
        .column("game_id", |(subject, ..)| *subject)
        .column("op_kind", |(.., op)| op.kind.as_str())
        .column("op_source", |(.., op)| op.origin.source.as_str())
        .column("source_ref", |(.., op)| op.origin.request_id.as_deref())
        .column("outcome", |(.., op)| op.outcome())
        .column("error_code", |(.., op)| {
            op.failure.as_ref().map(|failure| failure.code.as_str())
        })
        .column("error_message", |(.., op)| {
            op.failure.as_ref().map(|failure| &*failure.message)
        })
        .column("started_at", |(.., op)| op.started_at)
        .column("finished_at", |(_, now, _)| *now)
        .column("due_at", |(.., op)| op.due_at)
        .insert_into("operation_log");
}

fn outbox(writes: &mut Writes, games: &[LockedGame]) {
    writes
        .rows(&parts(games, |game| &game.events))
        .column("game_id", |(game, _)| game.id().as_str())
        .column("position", |(_, (position, _))| *position)
        .column("body", |(_, (_, event))| to_json(event))
        .column("created_at", |(game, _)| game.now)
        .insert_into("game_events");
    writes
        .rows(&parts(games, |game| &game.notices))
        .column("game_id", |(game, _)| game.id().as_str())
        .column("position", |(_, (position, _))| *position)
        .column("body", |(_, (_, notice))| to_json(notice))
        .column("created_at", |(game, _)| game.now)
        .column("run_at", |(game, _)| game.now)
        .insert_into("notifications");
}
