//! How each value type appears in the document. The types themselves do the checking.

use std::sync::LazyLock;

use gamemaster_entities::values::{
    EngineEndpoint, EngineOptions, EngineVersion, GameId, IdempotencyKey, ImageRef, RaceName,
    Reason, RuntimeStatus, Schedule, StopReason, UserId,
};
use gamemaster_entities::{
    ErrorCode, JobKind, JobState, OpKind, Queue, RolloutGameState, RolloutState, VersionStatus,
};
use gamemaster_service::openapi::open_set;
use poem_openapi::registry::MetaSchema;
use serde::Deserializer;
use serde_json::json;

use super::valid::{Documented, LogField, from_text};

const NO_CONTROLS: Option<&str> = Some(r"^[^\x00-\x1F\x7F-\x9F]+$");
const SEMVER: &str =
    r"^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$";

macro_rules! texts {
    ($($name:ident $(as $field:ident)?: $most:expr, $pattern:expr, $example:literal, $description:literal;)+) => {$(
        impl Documented for $name {
            $(const LOGGED_AS: Option<LogField> = Some(|scope| &mut scope.$field);)?

            fn schema() -> MetaSchema {
                MetaSchema {
                    description: Some($description),
                    min_length: Some(1),
                    max_length: $most,
                    pattern: $pattern.map(|pattern: &str| pattern.to_owned()),
                    example: Some(json!($example)),
                    ..MetaSchema::new("string")
                }
            }
        }
    )+};
}

texts! {
    GameId as game_id: Some(128), Some("^[A-Za-z0-9][A-Za-z0-9._-]*$"), "andromeda-7", "The Lobby's id of the game.";
    UserId as user_id: Some(128), NO_CONTROLS, "alice", "The platform's id of the user.";
    RaceName: Some(128), NO_CONTROLS, "Vogons", "The name under which the engine knows the player.";
    Reason: Some(500), NO_CONTROLS, "Holidays", "Why, in the operator's words. Players can read it.";
    IdempotencyKey: Some(255), NO_CONTROLS, "7d1c0b52", "Any text that names this request.";
    EngineVersion: Some(128), Some(SEMVER), "1.4.2", "A semantic version. A leading `v` is dropped.";
    ImageRef: Some(1024), None, "galaxy/game:1.4.2", "A Docker image reference.";
    EngineEndpoint: Some(2048), None, "http://galaxy-game-andromeda-7:8080",
        "The engine's http or https URL. It may have a path, but no credentials or query.";
    Schedule: None, None, "0 18 * * *",
        "Five-field cron in UTC or after `CRON_TZ=Zone `, a name such as `@daily`, or `@every 90s`.";
}

/// A closed set is an `enum` in the document, and can never gain a value: a generated client fails on
/// one that it does not know. An open set is a string there, with today's values as a note.
macro_rules! choices {
    ($is_closed:literal, $($name:ident: $description:literal;)+) => {$(
        impl Documented for $name {
            const NAME: Option<&'static str> = Some(stringify!($name));

            fn schema() -> MetaSchema {
                static OPEN: LazyLock<String> = LazyLock::new(|| {
                    open_set($description, $name::ALL.iter().map(|choice| choice.as_str()))
                });
                let choices = Self::ALL.iter().map(|choice| json!(choice));
                MetaSchema {
                    description: Some(if $is_closed { $description } else { &OPEN }),
                    enum_items: choices.filter(|_| $is_closed).collect(),
                    ..MetaSchema::new("string")
                }
            }

            fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                from_text(deserializer)
            }
        }
    )+};
}

choices! {
    false,
    ErrorCode: "Why a request was refused, or a job failed.";
    JobKind: "What a job does. A forced turn is a `turn_generation` too.";
    OpKind: "What an operation did.";
}

choices! {
    true,
    RuntimeStatus: "Where a game stands. Players can send commands only while it is `running`.";
    StopReason: "Why a game is stopped. It is passed to the Runtime Manager.";
    VersionStatus: "A `deprecated` version takes no new games or patches; its games go on.";
    JobState: "`succeeded`, `failed` and `cancelled` have ended.";
    RolloutState: "`succeeded`, `reverted` and `cancelled` have ended. `paused` and `halted` wait for an operator.";
    RolloutGameState: "A game is `patched` until it has generated a turn on the new version, and then `proven`.";
    Queue: "`turns` has the scheduled turns, `control` all that a caller asked for.";
}

impl Documented for EngineOptions {
    fn schema() -> MetaSchema {
        MetaSchema {
            description: Some(
                "Any JSON object. Its values are kept exactly, its key order is not.",
            ),
            example: Some(json!({"map": "spiral"})),
            ..MetaSchema::new("object")
        }
    }
}
