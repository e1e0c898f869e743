//! Turns what happened to some locked games into one statement.
//!
//! Each `match` names every column of its table. Keep it free of `_`, or a new column would
//! silently never be written.

use std::collections::BTreeMap;

use sea_orm::{EntityTrait, IdenStatic, Iterable, ModelTrait, Statement};

use super::{
    batch::{Batch, JsonText, TimeChange, cells, cells_if},
    workers::NO_OLDER_REPLICA,
};
use crate::{
    Job, LockedGame, NewOperation, Time,
    event::to_json,
    event_id::draw_nonce,
    tables::{
        game_event, job, notification,
        operation::{self, AuditNotes},
        player, runtime,
    },
};

pub(super) fn changes(games: &[LockedGame]) -> Option<Statement> {
    let mut batch = Batch::default();
    let (removed, mut changed): (Vec<_>, Vec<_>) = games.iter().partition(|game| game.removed);
    changed.retain(|game| game.runtime != game.stored_runtime);
    batch.delete(runtime::Entity, &removed, |game| game.id().as_str());
    for (unreadable, games) in by_unreadable(changed, |game| &game.runtime.unreadable) {
        runtimes(&mut batch, &games, unreadable);
    }
    players(&mut batch, games);
    let changed_jobs = games
        .iter()
        .flat_map(|game| game.changed_jobs().map(move |job| (game, job)));
    for (unreadable, changed) in by_unreadable(changed_jobs, |(_, job)| &job.unreadable) {
        jobs(&mut batch, &changed, unreadable);
    }
    let audit = games.iter().flat_map(|game| {
        let noted = game.operations.iter().zip(&game.notes);
        noted.map(|(operation, notes)| AuditRow {
            subject: game.id().as_str(),
            finished_at: game.now,
            operation,
            notes,
        })
    });
    operations(&mut batch, &audit.collect::<Vec<_>>());
    let nonce = draw_nonce();
    events(&mut batch, games, nonce);
    notifications(&mut batch, games, nonce);
    batch.statement()
}

/// Each item of `part`, beside its game.
fn parts<'a, T>(
    games: &'a [LockedGame],
    part: impl Fn(&'a LockedGame) -> &'a Vec<T>,
) -> Vec<(&'a LockedGame, &'a T)> {
    let of = |game: &'a LockedGame| part(game).iter().map(move |item| (game, item));
    games.iter().flat_map(of).collect()
}

/// Groups rows by the columns that could not be read. Nearly always there is one group, with none.
fn by_unreadable<'a, T: Copy>(
    rows: impl IntoIterator<Item = T>,
    unreadable: impl Fn(T) -> &'a [String],
) -> BTreeMap<&'a [String], Vec<T>> {
    let mut groups: BTreeMap<_, Vec<T>> = BTreeMap::new();
    for row in rows {
        groups.entry(unreadable(row)).or_default().push(row);
    }
    groups
}

/// Picks the columns of an update. `versions` are its rows as they were read and as they are now, or
/// `None` for a row in which an unreadable column has been given a value.
///
/// The `unreadable` columns are left out, since their fields hold only placeholders. So are all but
/// the `usual` ones, which are those that a turn changes, unless some row has changed another. With
/// only these two choices, there are few statements to prepare.
fn columns<'a, M: ModelTrait + 'a>(
    unreadable: &[String],
    is_usual: impl Fn(ColumnOf<M>) -> bool,
    mut versions: impl Iterator<Item = Option<(&'a M, &'a M)>>,
) -> impl Fn(ColumnOf<M>) -> bool {
    let others: Vec<_> = ColumnOf::<M>::iter()
        .filter(|column| !is_usual(*column))
        .collect();
    let only_usual = versions.all(|versions| {
        versions.is_some_and(|(old, new)| {
            others
                .iter()
                .all(|column| old.get(*column) == new.get(*column))
        })
    });
    move |column| {
        (!only_usual || is_usual(column)) && unreadable.iter().all(|name| name != column.as_str())
    }
}

type ColumnOf<M> = <<M as ModelTrait>::Entity as EntityTrait>::Column;

fn runtimes(batch: &mut Batch, games: &[&LockedGame], unreadable: &[String]) {
    use runtime::Column::*;
    let rows: &Vec<_> = &games.iter().map(|game| &game.runtime).collect();
    let versions = || {
        games
            .iter()
            .map(|game| (&game.stored_runtime, &game.runtime))
    };
    let has_moved = versions().any(|(old, new)| old.engine_endpoint != new.engine_endpoint);
    let is_usual = |column| {
        matches!(
            column,
            GameId
                | Status
                | CurrentTurn
                | NextGenerationAt
                | EngineHealth
                | UpdatedAt
                | Standings
                | EventPosition
                | CallSentAt
                | CallState
                | DeadlineSetAt
        )
    };
    let comparable =
        versions().map(|(old, new)| (old.unreadable == new.unreadable).then_some((old, new)));
    let is_written = columns(unreadable, is_usual, comparable);
    let values_of = |column| match column {
        GameId => cells(rows, |row| row.game_id.as_str()),
        Status => cells(rows, |row| row.status.as_str()),
        CurrentImageRef => cells(rows, |row| row.current_image_ref.as_str()),
        CurrentEngineVersion => cells(rows, |row| row.current_engine_version.as_str()),
        TurnSchedule => cells(rows, |row| row.turn_schedule.as_str()),
        CurrentTurn => cells(rows, |row| row.current_turn),
        NextGenerationAt => cells(rows, |row| row.next_generation_at),
        ChosenDeadline => cells(rows, |row| row.chosen_deadline),
        SkipNextTick => cells(rows, |row| row.skip_next_tick),
        EngineHealth => cells(rows, |row| row.engine_health.as_str()),
        UpdatedAt => cells(games, |game| game.updated_at()),
        StartedAt => cells(rows, |row| row.started_at),
        StoppedAt => cells(rows, |row| row.stopped_at),
        FinishedAt => cells(rows, |row| row.finished_at),
        Standings => cells(rows, |row| row.standings.as_str()),
        ContainerId => cells(rows, |row| row.container_id.as_deref()),
        RosterEpoch => cells(rows, |row| row.roster_epoch),
        EventPosition => cells(rows, |row| row.event_position),
        CallSentAt => cells(rows, |row| row.call_sent_at),
        CallState => cells(rows, |row| row.call_state.as_str()),
        DebugClock => cells(rows, |row| {
            row.debug_clock.as_ref().map(to_json).map(JsonText)
        }),
        CallContainer => cells(rows, |row| {
            row.call_container.as_ref().map(to_json).map(JsonText)
        }),
        Recovery => cells(rows, |row| row.recovery.as_ref().map(to_json).map(JsonText)),
        ExamineAt => cells(rows, |row| row.examine_at),
        RestartAt => cells(rows, |row| row.restart_at),
        ReportedSchedule => cells(rows, |row| row.reported_schedule.as_deref()),
        Hold => cells(rows, |row| row.hold.as_ref().map(to_json).map(JsonText)),
        EarlyTurns => cells(rows, |row| row.early_turns),
        Timing => cells(rows, |row| row.timing.as_ref().map(to_json).map(JsonText)),
        ReviewAt => cells(rows, |row| row.review_at),
        DeadlineSetAt => cells(rows, |row| row.deadline_set_at),
        // It is written only after a move, since an update that names it runs a trigger for every row.
        EngineEndpoint if has_moved => cells(rows, |row| row.engine_endpoint.as_str()),
        SaveHistory => cells(rows, |row| {
            row.save_history.as_ref().map(to_json).map(JsonText)
        }),
        EngineEndpoint => None,
        // It never changes after the registration.
        CreatedAt => None,
    };
    batch.update(runtime::Entity, rows, |column| {
        is_written(column).then(|| values_of(column))?
    });
}

fn players(batch: &mut Batch, games: &[LockedGame]) {
    use player::Column::*;
    let rows: &Vec<_> = &games.iter().flat_map(|game| &game.players).collect();
    batch.insert(player::Entity, rows, |column| match column {
        GameId => cells(rows, |player| player.game_id.as_str()),
        UserId => cells(rows, |player| player.user_id.as_str()),
        RaceName => cells(rows, |player| player.race_name.as_str()),
        EnginePlayerUuid => cells(rows, |player| player.engine_player_uuid),
        CreatedAt => cells(rows, |player| player.created_at),
        // A new player is neither banished nor a substitute.
        BanishedAt | BanishedPosition | JoinedAfter => None,
    });
}

fn jobs(batch: &mut Batch, changed: &[(&LockedGame, &Job)], unreadable: &[String]) {
    use job::Column::*;
    let rows: &Vec<_> = &changed.iter().map(|(_, job)| *job).collect();
    let is_usual = |column| {
        matches!(
            column,
            Id | State
                | OfferedAt
                | Fence
                | LeaseUntil
                | Worker
                | AttemptStartedAt
                | History
                | FinishedAt
        )
    };
    let comparable = changed.iter().map(|&(game, new)| {
        let old = game.stored_jobs.iter().find(|old| old.id == new.id)?;
        (old.unreadable == new.unreadable).then_some((old, new))
    });
    let is_written = columns(unreadable, is_usual, comparable);
    let values_of = |column| match column {
        Id => cells(rows, |job| job.id),
        Queue => cells(rows, |job| job.queue.as_str()),
        EngineVersion => cells(rows, |job| job.engine_version.as_str()),
        Args => cells(rows, |job| Some(&job.args)),
        OpSource => cells(rows, |job| job.op_source.as_str()),
        SourceRef => cells(rows, |job| job.source_ref.as_deref()),
        Traceparent => cells(rows, |job| job.traceparent.as_deref()),
        State => cells(rows, |job| job.state.as_str()),
        MaxAttempts => cells(rows, |job| job.max_attempts),
        QuickRetries => cells(rows, |job| job.quick_retries),
        FailedAttempts => cells(rows, |job| job.failed_attempts),
        RunAt => cells(rows, |job| job.run_at),
        OfferedAt => cells(rows, |job| job.offered_at),
        Fence => cells(rows, |job| job.fence),
        LeaseUntil => cells(changed, |(game, job)| lease_change(game, job)),
        Worker => cells(rows, |job| job.worker.as_deref()),
        AttemptStartedAt => cells(rows, |job| job.attempt_started_at),
        History => cells(rows, |job| JsonText(to_json(&job.history))),
        Progress => cells(rows, |job| job.progress.as_ref()),
        Result => cells(rows, |job| job.result.as_ref()),
        ErrorCode => cells(rows, |job| job.error_code.as_deref()),
        ErrorMessage => cells(rows, |job| job.error_message.as_deref()),
        RetriedAt => cells(rows, |job| job.retried_at),
        FinishedAt => cells(rows, |job| job.finished_at),
        Actor => cells(rows, |job| job.actor.as_deref()),
        // These never change after the job is created.
        Kind | GameId | CreatedAt | DueAt => None,
    };
    batch.update(job::Entity, rows, |column| {
        is_written(column).then(|| values_of(column))?
    });
}

/// A lease is renewed without the game's lock. Writing back the expiry that was read would undo a
/// renewal that came in between, and another worker could take the job.
fn lease_change(game: &LockedGame, job: &Job) -> TimeChange {
    let stored = game.stored_jobs.iter().find(|stored| stored.id == job.id);
    match stored {
        Some(stored) if stored.lease_until == job.lease_until => TimeChange::Keep,
        _ => TimeChange::Set(job.lease_until),
    }
}

pub(super) struct AuditRow<'a> {
    pub(super) subject: &'a str,
    pub(super) finished_at: Time,
    pub(super) operation: &'a NewOperation,
    pub(super) notes: &'a AuditNotes,
}

pub(super) fn operations(batch: &mut Batch, rows: &[AuditRow<'_>]) {
    use operation::Column::*;
    let operations: &Vec<_> = &rows.iter().map(|row| row.operation).collect();
    batch.insert(operation::Entity, rows, |column| match column {
        GameId => cells(rows, |row| row.subject),
        OpKind => cells(operations, |op| op.kind.as_str()),
        OpSource => cells(operations, |op| op.origin.source.as_str()),
        SourceRef => cells(operations, |op| op.origin.request_id.as_deref()),
        Outcome => cells(operations, |op| op.outcome()),
        ErrorCode => cells(operations, |op| Some(op.failure.as_ref()?.code.as_str())),
        ErrorMessage => cells(operations, |op| Some(&*op.failure.as_ref()?.message)),
        StartedAt => cells(operations, |op| op.started_at),
        FinishedAt => cells(rows, |row| row.finished_at),
        DueAt => cells(operations, |op| op.due_at),
        Details => cells(rows, |row| row.notes.details.as_ref()),
        Actor => cells(rows, |row| row.notes.actor.as_deref()),
        // The database draws it.
        Id => None,
    });
}

/// A replica of release 0.1.0 would publish an event under an id without its nonce, and consumers
/// would then get it under two ids. So the nonce is left out while such a replica is live.
fn events(batch: &mut Batch, games: &[LockedGame], nonce: i64) {
    use game_event::Column::*;
    let rows = &parts(games, |game| &game.events);
    batch.insert(game_event::Entity, rows, |column| match column {
        GameId => cells(rows, |(game, _)| game.id().as_str()),
        Position => cells(rows, |(_, (position, _))| *position),
        Body => cells(rows, |(_, (_, event))| to_json(event)),
        CreatedAt => cells(rows, |(game, _)| game.now),
        Nonce => cells_if(&NO_OLDER_REPLICA, rows, |(game, _)| {
            game.nonce.unwrap_or(nonce)
        }),
        NextGenerationAt => cells(rows, |(game, _)| game.runtime.next_generation_at),
        // The database draws the id, and the relay sets the time.
        Id | PublishedAt => None,
    });
}

fn notifications(batch: &mut Batch, games: &[LockedGame], nonce: i64) {
    use notification::Column::*;
    let rows = &parts(games, |game| &game.notices);
    batch.insert(notification::Entity, rows, |column| match column {
        GameId => cells(rows, |(game, _)| game.id().as_str()),
        Position => cells(rows, |(_, (position, _))| *position),
        Body => cells(rows, |(_, (_, notice))| to_json(notice)),
        CreatedAt | RunAt => cells(rows, |(game, _)| game.now),
        Nonce => cells_if(&NO_OLDER_REPLICA, rows, |(game, _)| {
            game.nonce.unwrap_or(nonce)
        }),
        // The notifier sets these.
        PublishedAt | LobbyRefusals | GameName => None,
    });
}
