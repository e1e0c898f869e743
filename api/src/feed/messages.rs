//! What goes over the wire. A player is shown no other user's id or figures.

use gamemaster_clients::streams::event_type;
use gamemaster_entities::values::{GameId, RuntimeStatus, UserId};
use gamemaster_entities::{
    self as entities, Event, EventId, Failure, Hold, Runtime, Standing, Time,
};
use poem_openapi::{Object, Union};
use serde::Serialize;

use super::reader::Entry;
use crate::shapes::Valid;

/// The `data` of a message. `event_type` repeats the message's `event`.
#[derive(Union, Serialize)]
#[oai(discriminator_name = "event_type", one_of, rename_all = "snake_case")]
#[serde(tag = "event_type", rename_all = "snake_case")]
pub(super) enum FeedMessage {
    GameState(GameState),
    FeedOpened(FeedOpened),
    RuntimeSnapshotUpdate(RuntimeSnapshotUpdate),
    GameFinished(GameFinished),
    PlayerBanished(PlayerBanished),
    DeadlineChanged(DeadlineChanged),
    TurnRolledBack(TurnRolledBack),
    PlayerReplaced(PlayerReplaced),
}

/// A game as it stands when a subscription opens. It is not stored.
#[derive(Object, Serialize)]
pub(super) struct GameState {
    game_id: Valid<GameId>,
    /// Of the game's latest event. Events up to this one are older than this state.
    position: i64,
    current_turn: i32,
    runtime_status: Valid<RuntimeStatus>,
    engine_health_summary: String,
    #[oai(nullable)]
    next_generation_at: Option<Time>,
    #[oai(nullable)]
    hold: Option<ShownHold>,
    early_turns: bool,
    /// Whether the player has said "ready" for the next turn. It is absent in a game's own feed.
    #[serde(skip_serializing_if = "Option::is_none")]
    ready: Option<bool>,
    player_turn_stats: Vec<PlayerStats>,
}

/// It carries the first cursor of a player who has no game, and so no `game_state`.
#[derive(Object, Serialize)]
pub(super) struct FeedOpened {}

/// What every stored event has.
#[derive(Object, Serialize)]
struct Stored {
    game_id: Valid<GameId>,
    /// Counts the game's events, with no gaps.
    position: i64,
    /// The same as in the Lobby's stream. It is opaque, and never used for another event.
    event_id: String,
}

/// A game has registered, a turn has come to an outcome, or the status or health has changed.
#[derive(Object, Serialize)]
pub(super) struct RuntimeSnapshotUpdate {
    #[oai(flatten)]
    #[serde(flatten)]
    stored: Stored,
    current_turn: i32,
    runtime_status: Valid<RuntimeStatus>,
    engine_health_summary: String,
    /// The deadline as the event left it. It is absent if there was none, or release 0.1.0 stored the event.
    #[serde(skip_serializing_if = "Option::is_none")]
    next_generation_at: Option<Time>,
    /// Empty unless the engine has just given new figures.
    player_turn_stats: Vec<PlayerStats>,
    occurred_at_ms: i64,
}

/// The final turn has been generated.
#[derive(Object, Serialize)]
pub(super) struct GameFinished {
    #[oai(flatten)]
    #[serde(flatten)]
    stored: Stored,
    final_turn_number: i32,
    runtime_status: Valid<RuntimeStatus>,
    player_turn_stats: Vec<PlayerStats>,
    finished_at_ms: i64,
}

/// A race has been banished.
#[derive(Object, Serialize)]
pub(super) struct PlayerBanished {
    #[oai(flatten)]
    #[serde(flatten)]
    stored: Stored,
    /// Absent in the feeds of the other players.
    #[serde(skip_serializing_if = "Option::is_none")]
    user_id: Option<String>,
    race_name: String,
    occurred_at_ms: i64,
}

/// The deadline has moved other than by a turn, or a hold has begun, changed or ended.
#[derive(Object, Serialize)]
pub(super) struct DeadlineChanged {
    #[oai(flatten)]
    #[serde(flatten)]
    stored: Stored,
    /// It starts no turn while there is a `hold`.
    #[oai(nullable)]
    next_generation_at: Option<Time>,
    /// `reschedule`, `hold`, `release`, `postpone`, `grace`, `early_turn`, `early_turn_withdrawn`, `cancelled_tick`, `engine_ahead`, `rollback` or `debugger`. Later releases may add others.
    reason: String,
    /// What the operator gave as their reason for a hold or a postponement.
    #[oai(nullable)]
    note: Option<String>,
    #[oai(nullable)]
    hold: Option<ShownHold>,
    occurred_at_ms: i64,
}

/// An operator has taken the game back to another turn. What players had sent since that turn's
/// snapshot is lost. The new deadline and figures follow.
#[derive(Object, Serialize)]
pub(super) struct TurnRolledBack {
    #[oai(flatten)]
    #[serde(flatten)]
    stored: Stored,
    /// The `current_turn` that the game had before.
    from_turn: i32,
    current_turn: i32,
    /// What the operator gave as their reason.
    reason: String,
    occurred_at_ms: i64,
}

/// A race has passed to another user. It is the game's last event for the old one, and its first for the new one.
#[derive(Object, Serialize)]
pub(super) struct PlayerReplaced {
    #[oai(flatten)]
    #[serde(flatten)]
    stored: Stored,
    race_name: String,
    /// Who has the race now. Absent in the feeds of the other players.
    #[serde(skip_serializing_if = "Option::is_none")]
    user_id: Option<String>,
    /// Who had it before. Absent in the feeds of the other players.
    #[serde(skip_serializing_if = "Option::is_none")]
    former_user_id: Option<String>,
    occurred_at_ms: i64,
}

/// A hold, without who placed it.
#[derive(Object, Serialize)]
struct ShownHold {
    reason: String,
    /// Null if the hold lasts until it is released.
    #[oai(nullable)]
    until: Option<Time>,
}

impl From<&Hold> for ShownHold {
    fn from(hold: &Hold) -> Self {
        Self {
            reason: hold.reason.clone(),
            until: hold.until,
        }
    }
}

/// A player's figures.
#[derive(Object, Serialize)]
struct PlayerStats {
    user_id: String,
    planets: i64,
    population: i64,
}

pub(super) fn opened() -> String {
    let data = FeedMessage::FeedOpened(FeedOpened {});
    format!("event: feed_opened\ndata: {}\n", data.line())
}

/// Like [`opened`], it leaves out the empty line that ends a message.
pub(super) fn state(game: Runtime, viewer: Option<&UserId>) -> Result<String, Failure> {
    let stats: Vec<_> = game.standings()?.iter().map(Standing::stats).collect();
    let is_ready = |user: &UserId| {
        game.readiness()
            .is_some_and(|it| it.ready.contains(user.as_str()))
    };
    let data = FeedMessage::GameState(GameState {
        ready: viewer.map(is_ready),
        hold: game.hold.as_ref().map(Into::into),
        early_turns: game.early_turns,
        game_id: Valid(game.game_id),
        position: game.event_position,
        current_turn: game.current_turn,
        runtime_status: Valid(game.status),
        engine_health_summary: game.engine_health,
        next_generation_at: game.next_generation_at,
        player_turn_stats: shown(&stats, viewer),
    });
    Ok(format!("event: game_state\ndata: {}\n", data.line()))
}

pub(super) fn event(
    game: &GameId,
    entry: &Entry,
    event: &Event,
    viewer: Option<&UserId>,
    id: &str,
) -> String {
    let stored = Stored {
        game_id: Valid(game.clone()),
        position: entry.position,
        event_id: EventId::new(game, entry.position, entry.nonce).to_string(),
    };
    let at = entry.at.timestamp_millis();
    let data = match event {
        Event::Snapshot {
            current_turn,
            runtime_status,
            engine_health_summary,
            player_turn_stats,
        } => FeedMessage::RuntimeSnapshotUpdate(RuntimeSnapshotUpdate {
            stored,
            current_turn: *current_turn,
            runtime_status: Valid(*runtime_status),
            engine_health_summary: engine_health_summary.clone(),
            next_generation_at: entry.next_generation_at,
            player_turn_stats: shown(player_turn_stats, viewer),
            occurred_at_ms: at,
        }),
        Event::Finished {
            final_turn_number,
            player_turn_stats,
        } => FeedMessage::GameFinished(GameFinished {
            stored,
            final_turn_number: *final_turn_number,
            runtime_status: Valid(RuntimeStatus::Finished),
            player_turn_stats: shown(player_turn_stats, viewer),
            finished_at_ms: at,
        }),
        Event::PlayerBanished { user_id, race_name } => {
            FeedMessage::PlayerBanished(PlayerBanished {
                stored,
                user_id: may_see(viewer, user_id).then(|| user_id.clone()),
                race_name: race_name.clone(),
                occurred_at_ms: at,
            })
        }
        Event::DeadlineChanged {
            next_generation_at,
            reason,
            note,
            hold,
            ..
        } => FeedMessage::DeadlineChanged(DeadlineChanged {
            stored,
            next_generation_at: *next_generation_at,
            reason: reason.clone(),
            note: note.clone(),
            hold: hold.as_ref().map(Into::into),
            occurred_at_ms: at,
        }),
        Event::TurnRolledBack {
            from_turn,
            current_turn,
            reason,
            ..
        } => FeedMessage::TurnRolledBack(TurnRolledBack {
            stored,
            from_turn: *from_turn,
            current_turn: *current_turn,
            reason: reason.clone(),
            occurred_at_ms: at,
        }),
        Event::PlayerReplaced {
            race_name,
            former_user_id,
            user_id,
            ..
        } => FeedMessage::PlayerReplaced(PlayerReplaced {
            stored,
            race_name: race_name.clone(),
            user_id: may_see(viewer, user_id).then(|| user_id.clone()),
            former_user_id: may_see(viewer, former_user_id).then(|| former_user_id.clone()),
            occurred_at_ms: at,
        }),
    };
    format!(
        "event: {}\nid: {id}\ndata: {}\n\n",
        event_type(event),
        data.line()
    )
}

impl FeedMessage {
    /// JSON escapes line ends, so no text can break out of the message.
    fn line(&self) -> String {
        serde_json::to_string(self).expect("plain data serialises")
    }
}

fn may_see(viewer: Option<&UserId>, user: &str) -> bool {
    viewer.is_none_or(|viewer| viewer.as_str() == user)
}

fn shown(stats: &[entities::PlayerStats], viewer: Option<&UserId>) -> Vec<PlayerStats> {
    let visible = stats.iter().filter(|stats| may_see(viewer, &stats.user_id));
    let copy = |stats: &entities::PlayerStats| PlayerStats {
        user_id: stats.user_id.clone(),
        planets: stats.planets,
        population: stats.population,
    };
    visible.map(copy).collect()
}
