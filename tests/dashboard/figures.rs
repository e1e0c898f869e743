//! The numbers behind the overview.

use crate::support::*;

async fn figures(app: &TestApp, name: &str) -> Value {
    app.get_root(&format!("/dashboard/data/{name}"))
        .await
        .expect(200)
}

fn total(rows: &Value, field: &str) -> i64 {
    items(rows)
        .iter()
        .map(|row| row[field].as_i64().unwrap())
        .sum()
}

#[tokio::test]
async fn the_charts_cover_all_replicas_and_only_their_window() {
    let app = TestApp::start().await;
    assert_eq!(
        total(
            &figures(&app, "activity?minutes=5").await["steps"],
            "succeeded"
        ),
        0
    );
    let game = app.running_game("orion").await;
    game.play_turn().await;
    game.force().await.expect(200);
    app.sql("UPDATE activity SET at = at - interval '20 minutes'")
        .await;
    game.update("next_generation_at = now() - interval '10 minutes'")
        .await;
    game.reaches(json!({"current_turn": 3})).await;
    game.fail_turn().await;
    app.crash_and_restart().await;

    for (minutes, succeeded, turns) in [(15, 1, 1), (60, 4, 3)] {
        let activity = figures(&app, &format!("activity?minutes={minutes}")).await;
        let steps = &activity["steps"];
        assert_eq!(
            (items(steps).len(), &activity["step_seconds"]),
            (60, &json!(minutes))
        );
        assert_eq!(
            ["succeeded", "failed", "turns"].map(|field| total(steps, field)),
            [succeeded, 1, turns]
        );
        let late = items(steps)
            .iter()
            .rfind(|step| step["turns"] == 1)
            .unwrap();
        let seconds = late["max_late_ms"].as_f64().unwrap() / 1000.0;
        assert!((600.0..660.0).contains(&seconds), "{late}");
        assert_eq!(late["mean_late_ms"], late["max_late_ms"]);
    }
    app.get_root("/dashboard/data/activity?minutes=10081")
        .await
        .invalid("minutes");
}

#[tokio::test]
async fn a_failure_is_listed_once_and_only_until_it_is_resolved() {
    let app = TestApp::start().await;
    let (forced, stopped) = (
        app.running_game("forced").await,
        app.running_game("stopped").await,
    );
    forced.fail_turn().await;
    stopped.fail_turn().await;
    forced.fault(Op::Turn, Fault::Answer(400, "again".into()), Next(1));
    forced.force().await.refused(502, "engine_validation_error");
    app.runtime_manager
        .set_fault("forced", RuntimeOp::Restart, Fault::fail(400), Next(1));
    forced.restart().await.refused(503, "service_unavailable");

    let turns = json!({
        "kind": "turn_generation", "error_code": "engine_validation_error", "engine_version": VERSION,
        "count": 2, "patched": 0, "game_id": "forced",
    });
    let restarts = json!({"kind": "restart", "error_code": "service_unavailable", "count": 1});
    assert_fields(
        figures(&app, "failures").await,
        json!({"groups": [turns, restarts]}),
    );

    stopped.stop().await.expect(200);
    forced.restart().await.expect(200);
    assert_fields(
        figures(&app, "failures").await,
        json!({"groups": [{"count": 1, "game_id": "forced"}]}),
    );
    forced.force().await.expect(200);
    assert_eq!(figures(&app, "failures").await, json!({"groups": []}));
}

#[tokio::test]
async fn games_are_counted_by_status_version_and_the_hour_of_their_next_turn() {
    let app = TestApp::start().await;
    app.post("/queues/turns/pause").await.expect(204);
    for (id, minutes) in [
        ("a", 150),
        ("b", 150),
        ("c", 600),
        ("far", 3000),
        ("late", -1),
    ] {
        let due = format!("next_generation_at = now() + interval '{minutes} minutes'");
        app.running_game(id).await.update(&due).await;
    }
    app.game_in("stopped").await;

    let counts = figures(&app, "games").await;
    assert_eq!(counts["statuses"], json!({"running": 5, "stopped": 1}));
    assert_eq!(
        (total(&counts["hours"], "turns"), &counts["overdue"]),
        (3, &json!(1))
    );
    let first = time(&app.game("a").runtime().await["next_generation_at"]);
    assert_eq!(time(&counts["next_turn_at"]), first);
    let busy = items(&counts["hours"])
        .iter()
        .find(|hour| hour["turns"] != 0)
        .unwrap();
    assert_eq!(
        (first - time(&busy["start"])).num_minutes().div_euclid(60),
        0
    );
    assert_eq!(
        figures(&app, "versions").await,
        json!({"live_games": {VERSION: 5}})
    );
}
