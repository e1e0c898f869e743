//! Schedules and names as people type them.

use crate::support::*;

#[tokio::test]
async fn a_schedule_that_would_be_misread_is_refused_on_every_route() {
    let app = TestApp::start().await;
    let game = app.running_game("orion").await;
    for (schedule, advice) in [
        ("*/90 * * * *", "@every"),
        ("0 */36 * * *", "@every"),
        ("@every 1500ms", "whole number of seconds"),
        ("0 0 18 * * *", "seconds"),
    ] {
        for request in [
            app.game("new").register_with("turn_schedule", schedule),
            game.change_schedule(json!({"turn_schedule": schedule})),
            app.get("/schedule-preview")
                .query("turn_schedule", schedule),
        ] {
            let message = request.await.refused(400, "invalid_request");
            assert!(
                message.starts_with("turn_schedule") && message.contains(advice),
                "{message}"
            );
        }
    }
}

#[tokio::test]
async fn a_spelling_with_one_meaning_is_stored_as_release_0_1_0_reads_it() {
    let app = TestApp::start().await;
    let game = app.running_game("orion").await;
    for (typed, stored) in [
        ("*/60 * * * *", "*/60 * * * *"),
        ("@Daily", "@daily"),
        ("@every 1d", "@every 24h"),
        ("@every 1h 30m", "@every 1h30m"),
        ("0 18 * * Monday", "0 18 * * Mon"),
        ("0 18 * * 1\u{2013}5", "0 18 * * 1-5"),
        (
            "CRON_TZ=europe/berlin 0 18 * * *",
            "CRON_TZ=Europe/Berlin 0 18 * * *",
        ),
    ] {
        let changed = game.change_schedule(json!({"turn_schedule": typed})).await;
        assert_eq!(changed.expect(200)["turn_schedule"], stored);
    }
    let weekend = app.get("/schedule-preview?count=3&after=2030-01-01T00:00:00Z");
    assert_eq!(
        weekend
            .query("turn_schedule", "0 18 * * SAT-SUN")
            .await
            .expect(200)["ticks"],
        json!([
            "2030-01-05T18:00:00Z",
            "2030-01-06T18:00:00Z",
            "2030-01-12T18:00:00Z"
        ])
    );
}

#[tokio::test]
async fn a_game_that_was_stored_with_such_a_schedule_goes_on_as_it_did() {
    let app = TestApp::start().await;
    let game = app.running_game("orion").await;
    game.update("turn_schedule = '*/90 * * * *'").await;

    let played = game.play_turn().await;

    let next = time(&played["next_generation_at"]);
    assert_eq!(next.timestamp() % 3600, 0);
    assert!(next - Utc::now() <= TimeDelta::minutes(90), "{next}");
}

#[tokio::test]
async fn a_user_id_that_no_header_can_carry_gets_no_race() {
    let app = TestApp::start().await;
    let game = app.running_game("orion").await;
    for user in ["bob ", " bob", " "] {
        let members = json!([{"user_id": user, "race_name": "Borgs"}]);
        app.game("new")
            .register_with("members", members)
            .await
            .invalid("members[0].user_id");
        game.hand_over("Borgs", user).await.invalid("user_id");
    }
}
