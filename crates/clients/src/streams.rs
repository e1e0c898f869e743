//! The entries of the Redis streams, which are flat lists of string fields.

use gamemaster_entities::{
    Event, EventId, Notice, Time, storable,
    values::{GameId, RuntimeStatus},
};
use gamemaster_rtmanager_wire::HealthEntry;
pub use gamemaster_rtmanager_wire::{Health, HealthEventType};
use serde_json::json;

use crate::lobby::Members;

pub type Entry = Vec<(&'static str, String)>;

/// The id of an event that has no nonce. See [`EventId`].
pub fn event_id(game: &GameId, position: i64) -> String {
    EventId::new(game, position, None).to_string()
}

/// Like [`lobby_entry`], for an event that has no nonce.
pub fn lobby_event(game: &GameId, position: i64, at: Time, event: &Event) -> Option<Entry> {
    lobby_entry(EventId::new(game, position, None), at, event)
}

/// An event's entry in the Lobby's stream. A banishment and a hand-over have none, since the Lobby
/// itself asked for them. A change of a deadline is only for the feed, and so is a rollback, which a
/// snapshot follows.
pub fn lobby_entry(id: EventId<'_>, at: Time, event: &Event) -> Option<Entry> {
    let at = at.timestamp_millis().to_string();
    let mut entry = vec![
        ("event_id", id.to_string()),
        ("event_type", event_type(event).to_owned()),
        ("game_id", id.game().to_string()),
    ];
    let stats = match event {
        Event::Snapshot {
            current_turn,
            runtime_status,
            engine_health_summary,
            player_turn_stats,
        } => {
            entry.extend([
                ("current_turn", current_turn.to_string()),
                ("runtime_status", runtime_status.to_string()),
                ("engine_health_summary", engine_health_summary.clone()),
                ("occurred_at_ms", at),
            ]);
            player_turn_stats
        }
        Event::Finished {
            final_turn_number,
            player_turn_stats,
        } => {
            entry.extend([
                ("final_turn_number", final_turn_number.to_string()),
                ("runtime_status", RuntimeStatus::Finished.to_string()),
                ("finished_at_ms", at),
            ]);
            player_turn_stats
        }
        Event::PlayerBanished { .. }
        | Event::DeadlineChanged { .. }
        | Event::TurnRolledBack { .. }
        | Event::PlayerReplaced { .. } => return None,
    };
    entry.push(("player_turn_stats", serde_json::to_string(stats).ok()?));
    Some(entry)
}

pub fn event_type(event: &Event) -> &'static str {
    match event {
        Event::Snapshot { .. } => "runtime_snapshot_update",
        Event::Finished { .. } => "game_finished",
        Event::PlayerBanished { .. } => "player_banished",
        Event::DeadlineChanged { .. } => "deadline_changed",
        Event::TurnRolledBack { .. } => "turn_rolled_back",
        Event::PlayerReplaced { .. } => "player_replaced",
    }
}

pub fn notification_type(notice: &Notice) -> &'static str {
    match notice {
        Notice::TurnReady { .. } => "game.turn.ready",
        Notice::Finished { .. } => "game.finished",
        Notice::GenerationFailed { .. } => "game.generation_failed",
        Notice::RecoveryGaveUp { .. } => "game.recovery_gave_up",
        Notice::NeedsAttention { .. } => "game.needs_attention",
        Notice::PatchFailed { .. } => "game.patch_failed",
        Notice::RolloutHalted { .. } => "rollout.halted",
        Notice::TurnRolledBack { .. } => "game.turn.rolled_back",
    }
}

/// A notice on its way to the Notification Service.
pub struct Intent<'a> {
    pub game_id: &'a GameId,
    pub game_name: &'a str,
    /// The position of the event that it tells of.
    pub position: i64,
    pub occurred_at: Time,
    pub notice: &'a Notice,
    /// `None` addresses the administrators.
    pub recipients: Option<&'a Members>,
}

impl Intent<'_> {
    /// Like [`Self::entry_about`], for an event that has no nonce.
    pub fn entry(&self) -> Entry {
        self.entry_about(EventId::new(self.game_id, self.position, None))
    }

    /// The entry for the stream of intents. Its idempotency key is made from the event's id.
    pub fn entry_about(&self, event: EventId<'_>) -> Entry {
        let kind = notification_type(self.notice);
        let mut payload = match self.notice {
            Notice::TurnReady { turn_number } => json!({ "turn_number": turn_number }),
            Notice::Finished { final_turn_number } => {
                json!({ "final_turn_number": final_turn_number })
            }
            Notice::RecoveryGaveUp {
                failure_reason,
                restarts,
                output,
            } => {
                json!({ "failure_reason": failure_reason, "restarts": restarts, "output": output })
            }
            Notice::PatchFailed {
                failure_reason,
                version,
            } => {
                json!({ "failure_reason": failure_reason, "version": version })
            }
            Notice::RolloutHalted {
                failure_reason,
                rollout_id,
                from,
                to,
            } => {
                json!({ "failure_reason": failure_reason, "rollout_id": rollout_id, "from": from, "to": to })
            }
            Notice::TurnRolledBack {
                from_turn,
                current_turn,
                reason,
            } => {
                json!({ "from_turn": from_turn, "current_turn": current_turn, "reason": reason })
            }
            Notice::GenerationFailed { failure_reason }
            | Notice::NeedsAttention { failure_reason } => {
                json!({ "failure_reason": failure_reason })
            }
        };
        payload["game_id"] = self.game_id.as_str().into();
        payload["game_name"] = self.game_name.into();
        let audience = if self.recipients.is_some() {
            "user"
        } else {
            "admin_email"
        };
        let mut entry = vec![
            ("notification_type", kind.to_owned()),
            ("producer", "game_master".to_owned()),
            ("audience_kind", audience.to_owned()),
            ("idempotency_key", format!("{kind}:{event}")),
            (
                "occurred_at_ms",
                self.occurred_at.timestamp_millis().to_string(),
            ),
            ("payload_json", payload.to_string()),
        ];
        entry.extend(
            self.recipients
                .map(|users| ("recipient_user_ids_json", json!(users).to_string())),
        );
        entry
    }
}

/// An entry of the Runtime Manager's health stream, as far as we use it.
#[derive(Clone, Debug)]
pub struct HealthEvent {
    pub game_id: GameId,
    pub container_id: Option<String>,
    pub event_type: HealthEventType,
    /// Its texts come from an engine, and must be made storable before they are stored.
    pub details: Health,
}

impl HealthEvent {
    /// Reads an entry through a look-up of its fields. The error says what is wrong with it.
    pub fn read(field: impl Fn(&str) -> Option<String>) -> Result<Self, String> {
        let entry = HealthEntry::read(field).map_err(|cause| storable(&cause))?;
        let game_id = entry.game_id.parse();
        Ok(Self {
            game_id: game_id.map_err(|cause| format!("game_id {cause}"))?,
            container_id: entry.container_id.as_deref().map(storable),
            event_type: entry.event.event_type(),
            details: entry.event,
        })
    }
}
