//! `gamemaster games watch`: a game's event feed, a line for each message.

use std::io::{self, ErrorKind, Write};
use std::time::Duration;

use anyhow::{Context as _, Result, bail};
use chrono::{DateTime, SecondsFormat, Utc};
use gamemaster_entities::PlayerStats;
use gamemaster_entities::values::GameId;
use reqwest::Method;
use serde::{Deserialize, de::IgnoredAny};
use serde_json::value::RawValue;
use tokio::time::{sleep, timeout};

use super::Context;
use super::client::Refusal;
use super::output::{count, note};

const RECONNECT_PAUSE: Duration = Duration::from_secs(1);
/// Three keep-alives have been missed by then.
const SILENCE: Duration = Duration::from_secs(35);

/// The fields of all types of message.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Message {
    event_type: String,
    #[serde(alias = "final_turn_number")]
    current_turn: i32,
    runtime_status: String,
    engine_health_summary: String,
    player_turn_stats: Vec<PlayerStats>,
    from_turn: i32,
    user_id: String,
    former_user_id: String,
    race_name: String,
    next_generation_at: Option<DateTime<Utc>>,
    reason: String,
    note: Option<String>,
    hold: Option<IgnoredAny>,
    #[serde(alias = "finished_at_ms")]
    occurred_at_ms: Option<i64>,
}

struct Watcher<'a> {
    context: &'a Context,
    cursor: Option<String>,
    /// Whether a stream has opened yet. Until then, any failure is final.
    has_begun: bool,
    is_connected: bool,
    /// The game had finished before the watch began.
    is_history: bool,
}

pub(super) async fn run(game: &GameId, from_start: bool, context: &Context) -> Result<()> {
    let cursor = from_start.then(|| "start".to_owned());
    let mut watcher = Watcher {
        context,
        cursor,
        has_begun: false,
        is_connected: false,
        is_history: false,
    };
    loop {
        let Err(error) = watcher.follow(game).await else {
            return Ok(());
        };
        let is_refused = error
            .downcast_ref::<Refusal>()
            .is_some_and(|refusal| refusal.code != "service_unavailable");
        if is_refused || !watcher.has_begun || error.is::<io::Error>() {
            return Err(error);
        }
        if std::mem::take(&mut watcher.is_connected) {
            note(format!(
                "Lost the feed ({error}). Reconnecting; no event will be missed."
            ));
        }
        sleep(RECONNECT_PAUSE).await;
    }
}

impl Watcher<'_> {
    /// Reads one connection. It ends well only when there is nothing more to watch.
    async fn follow(&mut self, game: &GameId) -> Result<()> {
        let api = &self.context.api;
        let request = api
            .request(Method::GET, &format!("games/{game}/events"))
            .query(&[("after", &self.cursor)]);
        let mut response = timeout(SILENCE, api.open(request))
            .await
            .context("the server is silent")??;
        let mut unread = Vec::new();
        loop {
            let chunk = timeout(SILENCE, response.chunk())
                .await
                .context("the server is silent")?;
            let Some(chunk) = chunk.map_err(reqwest::Error::without_url)? else {
                bail!("the server ended the stream");
            };
            unread.extend(chunk);
            while let Some(end) = unread.windows(2).position(|pair| pair == b"\n\n") {
                let block = String::from_utf8(unread.drain(..end + 2).collect())?;
                if !self.take(&block)? {
                    return Ok(());
                }
            }
        }
    }

    /// Says whether to go on.
    fn take(&mut self, block: &str) -> Result<bool> {
        // A keep-alive comes only when all is replayed, so `game_finished` has been pruned.
        if self.is_history && block.starts_with(':') {
            return Ok(false);
        }
        let field = |name| block.lines().find_map(|line| line.strip_prefix(name));
        let id = field("id: ");
        if let Some(id) = id {
            (self.cursor, self.has_begun, self.is_connected) = (Some(id.to_owned()), true, true);
        }
        // Each connection opens with the state, which is news only the first time.
        let Some(data) = field("data: ").filter(|_| id.is_some() || !self.has_begun) else {
            return Ok(true);
        };
        let message: Message = serde_json::from_str(data)?;
        let raw: &RawValue = serde_json::from_str(data)?;
        let line = self.context.out.line(&raw, &message.describe())?;
        match writeln!(io::stdout(), "{line}") {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => return Ok(false),
            written => written?,
        }
        Ok(match id {
            None => {
                self.is_history = message.runtime_status == "finished";
                // The history of a finished game may be still to come.
                !self.is_history || self.cursor.is_some()
            }
            Some(_) => message.event_type != "game_finished",
        })
    }
}

impl Message {
    fn describe(&self) -> String {
        let at = self
            .occurred_at_ms
            .and_then(DateTime::from_timestamp_millis)
            .unwrap_or_else(Utc::now);
        let mut parts = vec![at.to_rfc3339_opts(SecondsFormat::Secs, true)];
        if self.event_type == "player_banished" {
            parts.push(format!("{} ({}) is banished", self.race_name, self.user_id));
        } else if self.event_type == "player_replaced" {
            let (race, old, new) = (&self.race_name, &self.former_user_id, &self.user_id);
            parts.push(format!("{race} passes from {old} to {new}"));
        } else if self.event_type == "turn_rolled_back" {
            let (from, to) = (self.from_turn, self.current_turn);
            parts.extend([
                format!("rolled back from turn {from} to {to}"),
                self.reason.clone(),
            ]);
        } else if self.event_type == "deadline_changed" {
            parts.push(match (self.hold, self.next_generation_at) {
                (Some(_), _) => "held".to_owned(),
                (None, Some(at)) => format!(
                    "next turn at {}",
                    at.to_rfc3339_opts(SecondsFormat::Secs, true)
                ),
                (None, None) => "no next turn".to_owned(),
            });
            parts.push(self.reason.clone());
            parts.extend(self.note.clone());
        } else {
            parts.extend([
                format!("turn {}", self.current_turn),
                self.runtime_status.clone(),
            ]);
        }
        if !self.engine_health_summary.is_empty() {
            parts.push(format!("engine {}", self.engine_health_summary));
        }
        if let Some(leader) = self
            .player_turn_stats
            .iter()
            .max_by_key(|stats| (stats.planets, stats.population))
        {
            let planets = count(leader.planets as usize, "planet");
            parts.push(format!("{} leads with {planets}", leader.user_id));
        }
        parts.join("  ")
    }
}
