//! The Runtime Manager's health events, and the probe that makes up for lost ones.

use crate::support::*;

const OFFSET_KEY: &str = "gamemaster:stream_offsets:health_events";

async fn consumed(app: &TestApp, entry_id: &str) {
    until(&format!("the offset to reach {entry_id}"), async || {
        let mirrored: Option<String> = app.redis(&["GET", OFFSET_KEY]).await;
        mirrored.as_deref() == Some(entry_id)
    })
    .await;
}

/// A running game that no probe will bring back.
async fn game_without_probe<'a>(app: &'a TestApp, id: &str) -> Game<'a> {
    let game = app.running_game(id).await;
    game.fault(Op::Status, Fault::Down, Always);
    game
}

async fn summaries(game: &Game<'_>) -> Vec<String> {
    let events = game.events().await;
    let summaries = column(&events[1..], "engine_health_summary");
    summaries.into_iter().map(String::from).collect()
}

#[tokio::test]
async fn bad_news_makes_a_running_game_unreachable_and_good_news_brings_it_back() {
    let app = TestApp::start().await;
    let news = [
        ("container_exited", "container_started"),
        ("container_oom", "container_started"),
        ("container_disappeared", "container_started"),
        ("probe_failed", "probe_recovered"),
    ];
    for (bad, good) in news {
        let game = game_without_probe(&app, bad).await;

        game.report_health(bad).await;
        assert_eq!(
            game.becomes("engine_unreachable").await["engine_health"],
            bad
        );
        game.report_health(good).await;
        assert_eq!(game.becomes("running").await["engine_health"], "healthy");

        let snapshot = |status: &str, summary: &str| json!({"runtime_status": status, "engine_health_summary": summary, "player_turn_stats": []});
        assert_fields(
            game.events().await,
            json!([
                {},
                snapshot("engine_unreachable", bad),
                snapshot("running", "healthy")
            ]),
        );
        assert_eq!(game.intents().await.len(), 0);
    }
}

#[tokio::test]
async fn an_unhealthy_inspection_changes_the_summary_once_and_never_the_status() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    game.report_health("inspect_unhealthy").await;
    consumed(&app, &game.report_health("inspect_unhealthy").await).await;

    assert_eq!(game.runtime().await["status"], "running");
    assert_eq!(summaries(&game).await, ["inspect_unhealthy"]);
}

#[tokio::test]
async fn games_in_other_statuses_keep_them() {
    let app = TestApp::start().await;

    for status in [
        "starting",
        "generation_in_progress",
        "generation_failed",
        "stopped",
        "finished",
    ] {
        let game = app.game_in(status).await;
        for (event, summary) in [
            ("probe_failed", "probe_failed"),
            ("probe_recovered", "healthy"),
        ] {
            consumed(&app, &game.report_health(event).await).await;

            assert_fields(
                game.runtime().await,
                json!({"status": status, "engine_health": summary}),
            );
        }
    }
}

#[tokio::test]
async fn entries_that_make_no_sense_are_logged_and_passed() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    let senseless = [
        app.redis(&["XADD", HEALTH_EVENTS, "*", "greeting", "hello"])
            .await,
        app.game("unregistered")
            .report_health("container_exited")
            .await,
        app.game("bad\0id").report_health("container_exited").await,
        game.report_health("container_danced").await,
    ];
    consumed(&app, &game.report_health("inspect_unhealthy").await).await;

    assert_eq!(summaries(&game).await, ["inspect_unhealthy"]);
    for entry_id in senseless {
        app.replica()
            .logs(json!({"stream_entry_id": entry_id}))
            .await;
    }
}

#[tokio::test]
async fn the_exit_of_a_container_that_has_been_replaced_is_passed() {
    let app = TestApp::start().await;
    let game = game_without_probe(&app, "g").await;
    let old = app.runtime_manager.runtime("g").container_id;
    consumed(&app, &game.report_health("container_started").await).await;
    game.heal();
    game.restart().await.expect(200);
    game.fault(Op::Status, Fault::Down, Always);

    consumed(&app, &game.report_health_of(&old, "container_exited").await).await;
    assert_fields(
        game.runtime().await,
        json!({"status": "running", "engine_health": "healthy"}),
    );

    game.report_health_of("newer", "container_started").await;
    game.report_health_of("newer", "container_oom").await;
    assert_eq!(
        game.becomes("engine_unreachable").await["engine_health"],
        "container_oom"
    );
}

#[tokio::test]
async fn a_restart_goes_on_from_the_stored_offset_even_without_its_mirror() {
    let app = TestApp::with(&[("JOB_LEASE", "2s")]).await;
    let game = game_without_probe(&app, "g").await;
    game.report_health("probe_failed").await;
    consumed(&app, &game.report_health("probe_recovered").await).await;

    app.replica().kill();
    app.redis::<()>(&["DEL", OFFSET_KEY]).await;
    let missed = game.report_health("inspect_unhealthy").await;
    app.add_replica().await;
    consumed(&app, &missed).await;

    assert_eq!(
        summaries(&game).await,
        ["probe_failed", "healthy", "inspect_unhealthy"]
    );
}

#[tokio::test]
async fn an_entry_whose_change_cannot_be_stored_is_not_lost() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.break_writes("INSERT ON game_events", "true").await;

    let entry_id = game.report_health("inspect_unhealthy").await;
    until("the commit to fail", async || {
        app.a_write_has_failed().await
    })
    .await;
    app.mend_writes().await;
    consumed(&app, &entry_id).await;

    assert_eq!(summaries(&game).await, ["inspect_unhealthy"]);
}

#[tokio::test]
async fn with_two_replicas_each_entry_takes_effect_once_and_in_order() {
    let app = TestApp::start().await;
    app.add_replica().await;
    let game = game_without_probe(&app, "g").await;

    for _ in 0..15 {
        game.report_health("probe_failed").await;
        game.report_health("probe_recovered").await;
    }
    consumed(&app, &game.report_health("probe_recovered").await).await;

    assert_eq!(
        summaries(&game).await,
        ["probe_failed", "healthy"].repeat(15)
    );
}

#[tokio::test]
async fn an_unreachable_game_gets_no_turn_until_a_probe_finds_its_engine_and_then_one() {
    let app = TestApp::start().await;
    let game = app.game_in("engine_unreachable").await;
    game.update("next_generation_at = now() - interval '5 days'")
        .await;
    app.another_game_plays_a_turn().await;
    assert_eq!(game.engine_tally(), (0, 0));

    game.heal();
    let runtime = game
        .reaches(json!({"status": "running", "current_turn": 1}))
        .await;

    assert_eq!(hours_to_next_turn(&runtime), 24);
    assert_eq!(game.engine_tally(), (1, 1));
}
