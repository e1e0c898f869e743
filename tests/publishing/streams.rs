//! The entries that really reach Redis, held against the AsyncAPI document.

use std::collections::BTreeSet;

use regex::Regex;

use crate::support::*;

struct Document(Value);

impl Document {
    fn load() -> Self {
        Self(serde_yaml::from_str(include_str!("../../api/runtime-events-asyncapi.yaml")).unwrap())
    }

    fn resolve<'a>(&'a self, node: &'a Value) -> &'a Value {
        match node["$ref"].as_str() {
            Some(reference) => self.0.pointer(&reference[1..]).unwrap(),
            None => node,
        }
    }

    /// The name of the channel's message that `entry` is an instance of.
    fn message_of<'a>(&'a self, channel: &'a Value, entry: &Value) -> Option<&'a String> {
        let mut messages = channel["messages"].as_object().unwrap().iter();
        let found =
            messages.find(|(_, message)| self.describes(&self.resolve(message)["payload"], entry));
        found.map(|(name, _)| name)
    }

    /// Stricter than a consumer: a field that the document does not know is a mismatch too.
    fn describes(&self, payload: &Value, entry: &Value) -> bool {
        let mut required = items(&payload["required"]).iter();
        let mut fields = entry.as_object().unwrap().iter();
        required.all(|name| entry.get(text(name)).is_some())
            && fields.all(|(name, value)| allows(self.resolve(&payload["properties"][name]), value))
    }
}

fn allows(schema: &Value, value: &Value) -> bool {
    let Some(keywords) = schema.as_object() else {
        return false;
    };
    keywords
        .iter()
        .all(|(keyword, rule)| match keyword.as_str() {
            "description" => true,
            "type" => rule == "string",
            "enum" => items(rule).contains(value),
            "pattern" => Regex::new(text(rule)).unwrap().is_match(text(value)),
            "contentMediaType" => serde_json::from_str::<Value>(text(value)).is_ok(),
            unknown => panic!("this test cannot check {unknown} yet"),
        })
}

#[tokio::test]
async fn every_published_entry_is_documented_and_every_documented_message_is_published() {
    let app = TestApp::with(&[("RECOVERY_MAX_RESTARTS", "1")]).await;
    let game = app.running_game("g").await;
    app.engine.set_rules("g", Rules::TurnLimit(2)).unwrap();
    game.report_health("inspect_unhealthy").await;
    game.reaches(json!({"engine_health": "inspect_unhealthy"}))
        .await;
    game.banish("Borgs").await.expect(204);
    game.play_turn().await;
    game.fail_turn().await;
    game.force().await.expect(200);
    assert_eq!(
        (game.events().await.len(), game.intents().await.len()),
        (5, 3)
    );

    let (crashing, ahead) = (
        app.running_game("crashing").await,
        app.running_game("ahead").await,
    );
    app.runtime_manager.crash_starts("crashing", Always);
    ahead.fault(Op::Status, Fault::ok(engine_state(2).to_string()), Always);
    for game in [crashing, ahead] {
        app.runtime_manager.kill(&game.id, Event::Lost).await;
        game.report_health("container_exited").await;
        until("its notification", async || game.intents().await.len() == 1).await;
    }

    let repaired = app.running_game("repaired").await;
    repaired.accept_turn(0).await.expect(200);
    assert_eq!(repaired.intents().await.len(), 1);

    // A patch that fails without a word from the manager, and a rollout that halts for the same cause.
    app.add_version("1.4.3").await.expect(201);
    let refusing = app.running_game("refusing").await;
    app.runtime_manager
        .set_fault("refusing", RuntimeOp::Patch, Fault::fail(400), Always);
    refusing.patch("1.4.3").enqueue().await;
    until("its notification", async || {
        refusing.intents().await.len() == 1
    })
    .await;
    let rollout = json!({"from": VERSION, "to": "1.4.3"});
    app.post("/rollouts").json(rollout).await.expect(201);
    until("the halt", async || {
        app.alarm_types().await.contains(&"rollout.halted".into())
    })
    .await;

    let document = Document::load();
    for channel in document.0["channels"].as_object().unwrap().values() {
        let entries = app.stream(text(&channel["address"])).await;
        let seen = entries.iter().map(|entry| {
            let message = document.message_of(channel, entry);
            message.unwrap_or_else(|| panic!("not documented: {entry:#}"))
        });
        let documented = channel["messages"].as_object().unwrap().keys();
        assert_eq!(BTreeSet::from_iter(seen), BTreeSet::from_iter(documented));
    }
}

#[tokio::test]
async fn old_entries_are_trimmed_from_the_lobbys_stream() {
    let app = TestApp::start().await;
    // Redis trims whole blocks of entries, so it takes more than one block to see it.
    let from_1970 = "for n = 1, 300 do redis.call('XADD', KEYS[1], n, 'age', 'old') end";
    app.redis::<()>(&["EVAL", from_1970, "1", LOBBY_EVENTS])
        .await;

    app.running_game("g").await;

    until("the old entries to go", async || {
        let entries = app.stream(LOBBY_EVENTS).await;
        entries.len() < 300 && entries.last().is_some_and(|entry| entry["game_id"] == "g")
    })
    .await;
}
