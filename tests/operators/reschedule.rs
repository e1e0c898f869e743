//! Changing a game's schedule, and moving its next turn.

use crate::support::*;

fn reschedule(app: &TestApp, game: &Game, change: Value) -> Request {
    app.patch(&format!("/runtimes/{}/schedule", game.id))
        .json(change)
}

#[tokio::test]
async fn a_new_schedule_sets_the_next_turn_and_those_after_it() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.force().await.expect(200);

    let change = reschedule(&app, &game, json!({"turn_schedule": "@every 3h"}));
    let runtime = change.header("x-request-id", "req-1").await.expect(200);

    assert_eq!(runtime, game.runtime().await);
    assert_eq!(hours_to_next_turn(&runtime), 3);
    assert_fields(
        runtime,
        json!({"turn_schedule": "@every 3h", "skip_next_tick": false}),
    );
    assert_fields(
        game.audit().await.pop(),
        json!({"op_kind": "reschedule", "op_source": "admin_rest", "source_ref": "req-1", "outcome": "success"}),
    );
    assert_eq!(hours_to_next_turn(&game.play_turn().await), 3);
}

#[tokio::test]
async fn sending_a_games_own_schedule_again_moves_nothing() {
    let app = TestApp::start().await;
    let (forced, due) = (app.running_game("a").await, app.running_game("b").await);
    forced.force().await.expect(200);
    app.pause_turns().await;
    let job = due.queued_turn().await;

    for game in [&forced, &due] {
        let before = game.runtime().await;
        let deadline = &before["next_generation_at"];
        for change in [
            json!({"turn_schedule": "@every 24h"}),
            json!({"turn_schedule": "@every  1440m"}),
            json!({"turn_schedule": "@every 24h", "next_generation_at": deadline}),
        ] {
            let after = reschedule(&app, game, change.clone()).await.expect(200);

            assert_eq!(after["next_generation_at"], *deadline, "{change}");
            assert_eq!(after["skip_next_tick"], before["skip_next_tick"]);
            assert_eq!(after["turn_schedule"], change["turn_schedule"]);
        }
    }
    assert_eq!(app.job(&job).await["state"], "queued");
}

#[tokio::test]
async fn a_turn_that_is_moved_into_the_past_is_played_once_and_the_schedule_stays() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    reschedule(
        &app,
        &game,
        json!({"next_generation_at": "2001-01-01T00:00:00Z"}),
    )
    .await
    .expect(200);

    assert_eq!(
        hours_to_next_turn(&game.reaches(json!({"current_turn": 1})).await),
        24
    );
    assert_eq!(game.engine_tally(), (1, 1));
    // It counts as due from now, and so not as decades late.
    let due = time(&game.jobs("turn_generation").await[0]["run_at"]);
    assert!(Utc::now() - due < TimeDelta::minutes(5), "{due}");
}

#[tokio::test]
async fn a_turn_that_has_not_started_is_cancelled() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.pause_turns().await;
    let job = game.queued_turn().await;

    let change =
        json!({"turn_schedule": "@daily", "next_generation_at": "2999-01-01T02:00:00+02:00"});
    reschedule(&app, &game, change).await.expect(200);
    app.resume_turns().await;
    app.another_game_plays_a_turn().await;

    assert_eq!(app.job(&job).await["state"], "cancelled");
    assert_fields(
        game.runtime().await,
        json!({"turn_schedule": "@daily", "next_generation_at": "2999-01-01T00:00:00Z", "current_turn": 0}),
    );
}

#[tokio::test]
async fn a_game_cannot_be_rescheduled_during_a_turn_or_outside_its_life() {
    let app = TestApp::start().await;

    for (status, refusal) in [
        ("generation_in_progress", Some("conflict")),
        ("starting", Some("runtime_not_running")),
        ("stopped", Some("runtime_not_running")),
        ("finished", Some("runtime_not_running")),
        ("generation_failed", None),
        ("engine_unreachable", None),
    ] {
        let game = app.game_in(status).await;

        let reply = reschedule(&app, &game, json!({"turn_schedule": "@every 3h"})).await;

        match refusal {
            Some(code) => _ = reply.refused(409, code),
            None => _ = reply.expect(200),
        }
        let schedule = refusal.map_or("@every 3h", |_| "@every 24h");
        assert_fields(
            game.runtime().await,
            json!({"status": status, "turn_schedule": schedule}),
        );
    }
    let unknown = reschedule(
        &app,
        &app.game("unknown"),
        json!({"turn_schedule": "@daily"}),
    );
    unknown.await.refused(404, "runtime_not_found");
}

#[tokio::test]
async fn a_bad_change_is_named_and_changes_nothing() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let before = game.runtime().await;

    reschedule(&app, &game, json!({}))
        .await
        .invalid("turn_schedule");
    for (field, value) in [
        ("turn_schedule", json!("0 0 30 2 *")),
        ("turn_schedule", json!(null)),
        ("next_generation_at", json!("2999-01-01T00:00:00")),
        ("next_generation_at", json!("9999-12-31T23:00:00-02:00")),
        ("next_generation_at", json!(1_900_000_000)),
        ("next_turn", json!("2999-01-01T00:00:00Z")),
    ] {
        reschedule(&app, &game, json!({field: value}))
            .await
            .invalid(field);
    }

    assert_eq!(game.runtime().await, before);
}
