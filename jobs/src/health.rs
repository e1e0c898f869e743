//! Applies the Runtime Manager's health events.
//!
//! Every replica reads the stream. The offset moves in the transaction that makes the changes, and
//! only from where the reader found it, so each entry takes effect once and in order.

use std::{array, sync::Arc, time::Duration};

use gamemaster_clients::streams::{HealthEvent, HealthEventType};
use gamemaster_entities::{LockedGame, values::RuntimeStatus};
use gamemaster_service::streams;
use redis::aio::ConnectionManager;

use crate::{
    Context,
    duty::{Duty, Pass, Trouble},
    metrics,
};

pub(crate) const HEALTHY: &str = "healthy";
const LABEL: &str = "health_events";
const BATCH: usize = 200;

/// An entry's id, and the event or what is wrong with it.
type Entry = (String, Result<HealthEvent, String>);

/// What it holds is given up at any error, and got afresh.
#[derive(Default)]
pub(crate) struct HealthConsumer {
    connection: Option<ConnectionManager>,
    offset: Option<String>,
}

impl Duty for HealthConsumer {
    const NAME: &str = "health consumer";

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        let block = cx.settings.stream_block_timeout;
        let mut connection = match self.connection.take() {
            Some(connection) => connection,
            None => cx.redis.dedicated(block).await?,
        };
        let offset = match self.offset.take() {
            Some(offset) => offset,
            None => cx
                .store
                .offset(LABEL)
                .await?
                .unwrap_or_else(|| "0-0".into()),
        };
        let stream = array::from_ref(&cx.settings.health_events_stream);
        let after = array::from_ref(&offset);
        let batches = streams::read(&mut connection, stream, after, BATCH, block).await?;
        let entries: Vec<Entry> = batches
            .into_iter()
            .flat_map(|batch| batch.entries)
            .map(parse)
            .collect();
        self.connection = Some(connection);
        self.offset = match entries.last() {
            None => Some(offset),
            Some((last, _)) => consume(cx, &offset, last, &entries)
                .await?
                .then(|| last.clone()),
        };
        Ok(Duration::ZERO)
    }
}

fn parse(entry: streams::Entry) -> Entry {
    let event = HealthEvent::read(|name| {
        let (_, value) = entry.fields.iter().find(|(key, _)| key == name)?;
        Some(value.clone())
    });
    (entry.id, event)
}

/// Says whether this replica was the one to deal with the entries.
async fn consume(cx: &Context, from: &str, to: &str, entries: &[Entry]) -> Result<bool, Trouble> {
    let tx = cx.store.begin().await?;
    if !tx.advance_offset(LABEL, from, to).await? {
        return Ok(false);
    }
    let events = entries.iter().filter_map(|(_, event)| event.as_ref().ok());
    let mut games = tx
        .lock_all(&events.map(|event| &event.game_id).collect::<Vec<_>>())
        .await?;
    for (stream_entry_id, event) in entries {
        let applied = event.as_ref().map_err(String::as_str).and_then(|event| {
            let game = games.iter_mut().find(|game| *game.id() == event.game_id);
            apply(game.ok_or("its game is not registered")?, event)
        });
        let game_id = event.as_ref().ok().map(|event| event.game_id.as_str());
        match applied {
            Ok(()) => tracing::info!(stream_entry_id, game_id, "applied a health event"),
            Err(reason) => tracing::warn!(
                stream_entry_id,
                game_id,
                reason,
                "passed over a health event"
            ),
        }
    }
    cx.commit(tx, &games).await?;
    metrics::HEALTH_EVENTS.add(entries.len() as u64, &[]);
    let mirror = redis::Cmd::set(format!("gamemaster:stream_offsets:{LABEL}"), to);
    mirror.exec_async(&mut cx.redis.connection()).await?;
    Ok(true)
}

fn apply(game: &mut LockedGame, event: &HealthEvent) -> Result<(), &'static str> {
    let (known, named) = (&mut game.runtime.container_id, &event.container_id);
    if event.event_type == HealthEventType::ContainerStarted {
        known.clone_from(named);
    } else if known.is_some() && named.is_some() && known != named {
        return Err("its container has been replaced");
    }
    let summary: &str = event.event_type.into();
    match event.event_type {
        HealthEventType::ContainerStarted | HealthEventType::ProbeRecovered => recover(game),
        HealthEventType::InspectUnhealthy => observe(game, summary, false),
        _ => {
            let moved = game.move_to(RuntimeStatus::EngineUnreachable);
            observe(game, summary, moved);
        }
    }
    Ok(())
}

/// Notes that the game's engine answers.
pub(crate) fn recover(game: &mut LockedGame) {
    let moved =
        game.status() == RuntimeStatus::EngineUnreachable && game.move_to(RuntimeStatus::Running);
    observe(game, HEALTHY, moved);
}

/// Publishes only what has changed, and nothing before the game's first snapshot.
fn observe(game: &mut LockedGame, summary: &str, moved: bool) {
    let changed = moved || game.runtime.engine_health != summary;
    summary.clone_into(&mut game.runtime.engine_health);
    if changed && game.status() != RuntimeStatus::Starting {
        game.emit_snapshot(Vec::new());
    }
}
