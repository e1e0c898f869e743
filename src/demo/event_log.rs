//! Turns the Game Master's event stream into readable lines, as a consumer like the Lobby sees it.
//!
//! Delivery is at least once, and a fresh Redis is refilled with recent events. So entries from
//! before this run are passed over, and so is one that only repeats a game's last line.

use std::collections::HashMap;
use std::time::Duration;

use anyhow::Context;
use redis::AsyncCommands;
use redis::streams::{StreamId, StreamReadOptions, StreamReadReply};
use serde::Deserialize;

use super::stack::{EVENT_STREAM, Stack};
use super::terminal::report;

const BLOCK: Duration = Duration::from_secs(5);
const PLAYERS_SHOWN: usize = 6;

#[derive(Deserialize)]
struct Standing {
    user_id: String,
    planets: u64,
    population: u64,
}

/// Returns only when Redis is lost.
pub(super) async fn follow(stack: &Stack) -> anyhow::Result<()> {
    let mut redis = stack.connect_to_redis().await?;
    let options = StreamReadOptions::default()
        .block(BLOCK.as_millis() as usize)
        .count(500);
    let mut position = "0".to_owned();
    let mut last_lines = HashMap::new();
    loop {
        let reply: Option<StreamReadReply> = redis
            .xread_options(&[EVENT_STREAM], &[&position], &options)
            .await
            .context("lost the event stream")?;
        for entry in reply
            .into_iter()
            .flat_map(|reply| reply.keys)
            .flat_map(|stream| stream.ids)
        {
            let at_ms = entry
                .get("occurred_at_ms")
                .or_else(|| entry.get("finished_at_ms"));
            if at_ms.unwrap_or(i64::MAX) >= stack.started_at_ms {
                let (game_id, line) = (text(&entry, "game_id"), describe(&entry));
                if last_lines.get(&game_id) != Some(&line) {
                    report(&game_id, &line);
                    last_lines.insert(game_id, line);
                }
            }
            position = entry.id;
        }
    }
}

fn text(entry: &StreamId, field: &str) -> String {
    entry.get(field).unwrap_or_default()
}

fn describe(entry: &StreamId) -> String {
    let standings: Vec<Standing> =
        serde_json::from_str(&text(entry, "player_turn_stats")).unwrap_or_default();
    if text(entry, "event_type") == "game_finished" {
        let survivors = standings.iter().filter(|player| player.planets > 0);
        let verdict = match survivors.max_by_key(|player| player.population) {
            Some(winner) => format!("{} wins", winner.user_id),
            None => "nobody is left".into(),
        };
        let turn = text(entry, "final_turn_number");
        return format!(
            "game_finished on turn {turn}: {verdict}  ({})",
            table(&standings)
        );
    }
    let (turn, status) = (text(entry, "current_turn"), text(entry, "runtime_status"));
    if status == "running" && !standings.is_empty() {
        return format!("turn {turn:<4} {}", table(&standings));
    }
    match text(entry, "engine_health_summary").as_str() {
        "" => format!("is {status} at turn {turn}"),
        health => format!("is {status} at turn {turn} (engine: {health})"),
    }
}

fn table(standings: &[Standing]) -> String {
    let cells = standings.iter().take(PLAYERS_SHOWN).map(
        |Standing {
             user_id,
             planets,
             population,
         }| match planets {
            0 => format!("{user_id} is out"),
            1 => format!("{user_id} {population} on 1 planet"),
            _ => format!("{user_id} {population} on {planets} planets"),
        },
    );
    let rest = (standings.len() > PLAYERS_SHOWN)
        .then(|| format!("{} more", standings.len() - PLAYERS_SHOWN));
    cells.chain(rest).collect::<Vec<_>>().join(" | ")
}
