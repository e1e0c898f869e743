//! Keeps the committed documents true. The OpenAPI document is generated. The
//! AsyncAPI one is not, so its examples must be what the code writes and its
//! schemas must fit its examples.

use std::collections::BTreeSet;
use std::sync::Arc;

use gamemaster_clients::streams::{self, Entry, HealthEvent, HealthEventType, Intent};
use gamemaster_entities::values::RuntimeStatus;
use gamemaster_entities::{Event, EventId, Notice, PlayerStats, Time};
use serde_json::{Value, json};
use strum::VariantNames;

fn asyncapi() -> Value {
    serde_yaml::from_str(include_str!("../runtime-events-asyncapi.yaml")).unwrap()
}

/// One entry of every kind that we publish, under the name of its message.
fn published() -> [(&'static str, Entry); 10] {
    let game_id = &"andromeda-7".parse().unwrap();
    let occurred_at: Time = "2026-01-01T18:00:00Z".parse().unwrap();
    let members = Arc::new(BTreeSet::from(["alice".to_owned()]));
    let stats = vec![PlayerStats {
        user_id: "alice".into(),
        planets: 4,
        population: 2150,
    }];
    let id = EventId::new(game_id, 13, Some(0x5f1c_9a0e_73b2_d846));
    let event = |event| streams::lobby_entry(id, occurred_at, &event).unwrap();
    let intent = |notice: &Notice, recipients| {
        let (game_name, position) = ("Andromeda", 13);
        Intent {
            game_id,
            game_name,
            position,
            occurred_at,
            notice,
            recipients,
        }
        .entry_about(id)
    };
    let snapshot = Event::Snapshot {
        current_turn: 12,
        runtime_status: RuntimeStatus::Running,
        engine_health_summary: "healthy".into(),
        player_turn_stats: stats.clone(),
    };
    let finished = Event::Finished {
        final_turn_number: 12,
        player_turn_stats: stats,
    };
    let ready = Notice::TurnReady { turn_number: 12 };
    let over = Notice::Finished {
        final_turn_number: 12,
    };
    let failed = Notice::GenerationFailed {
        failure_reason: "no answer in time".into(),
    };
    let gave_up = Notice::RecoveryGaveUp {
        failure_reason: "the engine died again".into(),
        restarts: 5,
        output: "out of memory".into(),
    };
    let needs_attention = Notice::NeedsAttention {
        failure_reason: "it is at turn 3".into(),
    };
    let patch_failed = Notice::PatchFailed {
        failure_reason: "it is at turn 3".into(),
        version: "1.4.3".into(),
    };
    let halted = Notice::RolloutHalted {
        failure_reason: "it is at turn 3".into(),
        rollout_id: "7".into(),
        from: "1.4.2".into(),
        to: "1.4.3".into(),
    };
    let rolled_back = Notice::TurnRolledBack {
        from_turn: 12,
        current_turn: 11,
        reason: "An engine bug".into(),
    };
    [
        ("TurnRolledBackIntent", intent(&rolled_back, Some(&members))),
        ("PatchFailedIntent", intent(&patch_failed, None)),
        ("RolloutHaltedIntent", intent(&halted, None)),
        ("RecoveryGaveUpIntent", intent(&gave_up, None)),
        ("NeedsAttentionIntent", intent(&needs_attention, None)),
        ("RuntimeSnapshotUpdate", event(snapshot)),
        ("GameFinished", event(finished)),
        ("TurnReadyIntent", intent(&ready, Some(&members))),
        ("GameFinishedIntent", intent(&over, Some(&members))),
        ("GenerationFailedIntent", intent(&failed, None)),
    ]
}

#[test]
fn the_openapi_document_is_the_one_that_the_code_generates() {
    let committed: Value = serde_yaml::from_str(include_str!("../internal-openapi.yaml")).unwrap();
    assert!(
        committed == json!(crate::document()),
        "run: cargo run -- openapi > api/internal-openapi.yaml"
    );
}

#[test]
fn the_engines_document_is_the_one_that_the_code_generates() {
    let committed: Value = serde_yaml::from_str(include_str!("../engine-openapi.yaml")).unwrap();
    assert!(
        committed == json!(gamemaster_clients::engine::document()),
        "run: cargo run --bin galaxy-sandbox -- openapi > api/engine-openapi.yaml"
    );
}

#[test]
fn the_asyncapi_document_shows_the_entries_that_are_published() {
    let document = asyncapi();
    for (name, entry) in published() {
        let message = &document["components"]["messages"][name];
        assert_eq!(
            message["examples"][0]["payload"],
            Value::from_iter(entry.clone()),
            "{name}"
        );

        let schema = &message["payload"];
        let required = schema["required"].as_array().unwrap();
        assert_eq!(required.len(), entry.len(), "{name}");
        assert_eq!(
            schema["properties"].as_object().unwrap().len(),
            entry.len(),
            "{name}"
        );
        for (field, value) in entry {
            assert!(required.contains(&json!(field)), "{name}.{field}");
            let mut property = &schema["properties"][field];
            if let Some(target) = property["$ref"].as_str() {
                property = document.pointer(&target[1..]).unwrap();
            }
            assert_eq!(property["type"], "string", "{name}.{field}");
            let allowed = property["enum"].as_array();
            assert!(
                allowed.is_none_or(|all| all.contains(&json!(value))),
                "{name}.{field}"
            );
        }
    }
    let snapshot = &document["components"]["messages"]["RuntimeSnapshotUpdate"]["payload"];
    assert_eq!(
        snapshot["properties"]["runtime_status"]["enum"],
        json!(RuntimeStatus::ALL)
    );
}

#[test]
fn the_asyncapi_document_shows_the_health_entries_that_are_understood() {
    let message = &asyncapi()["components"]["messages"]["HealthEvent"];
    let (schema, example) = (&message["payload"], &message["examples"][0]["payload"]);
    assert_eq!(
        schema["properties"]["event_type"]["enum"],
        json!(HealthEventType::VARIANTS)
    );

    for left_out in schema["properties"].as_object().unwrap().keys() {
        let field = |name: &str| example[name].as_str().filter(|_| name != left_out);
        let read = HealthEvent::read(|name| field(name).map(str::to_owned));
        let required = schema["required"].as_array().unwrap();
        assert_eq!(
            read.is_err(),
            required.contains(&json!(left_out)),
            "{left_out}"
        );
    }
}

/// A generated client fails on a value that its `enum` lacks. A set that may grow is a plain string.
#[test]
fn no_closed_set_of_the_openapi_document_has_grown() {
    let document = json!(crate::document());
    let schemas = document["components"]["schemas"].as_object().unwrap();
    let sizes = schemas
        .iter()
        .filter_map(|(name, schema)| Some((name.clone(), json!(schema["enum"].as_array()?.len()))));
    assert_eq!(
        Value::Object(sizes.collect()),
        json!({
            "ExitCause": 5, "JobState": 6, "Queue": 2, "RolloutGameState": 5, "RolloutState": 8,
            "RuntimeStatus": 7, "StopReason": 3, "VersionStatus": 2,
        })
    );
}
