//! Holds, postponements, grace and early turns, and what players are told of them.

mod early_turns;
mod grace;
mod holds;
mod postponements;

use chrono::{DateTime, SubsecRound};

use crate::support::*;

fn from_now(span: TimeDelta) -> DateTime<Utc> {
    (Utc::now() + span).trunc_subsecs(3)
}

fn in_hours(hours: i64) -> DateTime<Utc> {
    from_now(TimeDelta::hours(hours))
}

impl Game<'_> {
    async fn operation_kinds(&self) -> Vec<String> {
        column(&self.audit().await, "op_kind")
            .into_iter()
            .map(Into::into)
            .collect()
    }

    /// Waits until the reviewer has nothing to do about the game for the time being.
    async fn reviewed(&self, app: &TestApp) {
        let id = &self.id;
        app.until_none(&format!(
            "runtime_records WHERE game_id = '{id}' AND review_at <= now()"
        ))
        .await;
    }
}

impl Subscriber {
    /// Passes over other events.
    async fn next_deadline_change(&mut self) -> Value {
        loop {
            let event = self.next().await;
            if event["event_type"] == "deadline_changed" {
                return event;
            }
        }
    }
}

#[tokio::test]
async fn a_countdown_can_be_kept_from_a_players_feed_alone() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let mut feed = app.player_feed("alice").subscribe().await;
    assert_fields(
        feed.states.clone(),
        json!([{"hold": null, "early_turns": false, "ready": false}]),
    );

    let moved = game
        .change_schedule(json!({"next_generation_at": in_hours(2)}))
        .await
        .expect(200);
    game.change_schedule(json!({"turn_schedule": "@every 24h"}))
        .await
        .expect(200);
    let played = game.play_turn().await;

    let deadline = &moved["next_generation_at"];
    assert_fields(
        feed.next().await,
        json!({"event_type": "deadline_changed", "reason": "reschedule", "next_generation_at": deadline}),
    );
    assert_fields(
        feed.next().await,
        json!({"current_turn": 1, "next_generation_at": played["next_generation_at"]}),
    );
    assert_eq!(
        (
            &moved["deadline_change"]["reason"],
            &played["deadline_change"]
        ),
        (&json!("reschedule"), &Value::Null)
    );
    assert_eq!(
        column(&game.events().await, "event_type"),
        ["runtime_snapshot_update"; 2]
    );
    let changes = app.metric(r#"gamemaster_deadline_changes_total{reason="reschedule"}"#);
    assert_eq!(changes.await, 1.0);
}

#[tokio::test]
async fn beside_an_older_replica_nothing_happens_that_it_would_ignore_or_could_not_read() {
    let app = TestApp::start().await;
    let game = app.early_game("g").await;
    app.older_replica_arrives().await;

    for request in [game.hold(), app.postpone(in_hours(48), json!({}))] {
        assert!(request.await.refused(409, "conflict").contains("0.1.0"));
    }
    game.change_schedule(json!({"next_generation_at": in_hours(2)}))
        .await
        .expect(200);
    for (user, _) in ROSTER {
        game.ready(user, 1).await.expect(200);
    }
    app.another_game_plays_a_turn().await;
    assert_eq!(game.calls(Op::Turn), 0);
    assert_eq!(
        app.count("game_events WHERE body LIKE '%deadline_changed%'")
            .await,
        0
    );

    app.older_replica_falls_silent().await;
    game.reaches(json!({"current_turn": 1})).await;
}
