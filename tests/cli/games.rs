//! `gamemaster games` and `gamemaster versions`.

use super::{command, finish, run, url};
use crate::support::*;

#[tokio::test]
async fn games_are_listed_by_filter_and_shown_with_players_and_history() {
    let app = TestApp::start().await;
    app.running_game("g").await.play_turn().await;
    app.game_in("stopped").await;

    let running = run(&app, "games list --status running --engine-version v1.4.2").await;
    let prefixed = run(&app, "games list --prefix sto --json").await;
    let shown = run(&app, "games show g").await;

    assert_eq!(running.rows().len(), 2);
    assert_eq!(running.row("g")[..4], ["g", "running", "1", VERSION]);
    assert_eq!(running.row("g")[5..], ["in 23h 59m", "@every 24h"]);
    assert_fields(
        prefixed.json(),
        json!({"runtimes": [{"game_id": "stopped"}]}),
    );
    assert_eq!(shown.row("Image")[1], IMAGE);
    assert_eq!(shown.row("bob")[1], "Borgs");
    assert_eq!(shown.row("turn_generation")[1], "scheduler");
    assert_fields(
        run(&app, "games show g --json").await.json(),
        json!({"current_turn": 1, "players": [{"user_id": "alice"}, {}, {}], "operations": [{}, {}]}),
    );
    run(&app, "games show h")
        .await
        .fails(1, "game h is not registered (runtime_not_found)");
}

#[tokio::test]
async fn each_operation_waits_for_its_job_and_shows_the_game_after_it() {
    let app = TestApp::start().await;
    app.add_version("1.4.3").await.expect(201);
    let game = app.running_game("g").await;
    let after = async |words: &str| run(&app, &format!("games {words} --json")).await.json();

    assert_eq!(run(&app, "games force g").await.row("g")[2], "1");
    run(&app, "games force g --expected-turn 1")
        .await
        .fails(1, "(conflict)");
    assert_eq!(
        after("patch g --to 1.4.3").await["current_engine_version"],
        "1.4.3"
    );
    assert_eq!(after("restart g").await["status"], "running");
    assert_eq!(hours_to_next_turn(&after("reschedule g --in 5h").await), 5);
    assert_fields(
        after("reschedule g --schedule @daily --at 2999-01-01T01:00:00+01:00").await,
        json!({"turn_schedule": "@daily", "next_generation_at": "2999-01-01T00:00:00Z"}),
    );
    assert_eq!(after("stop g --reason timeout").await["status"], "stopped");
    assert_eq!(after("stop g").await["status"], "stopped");

    assert_eq!(game.engine_tally(), (1, 1));
    assert_eq!(app.runtime_manager.count("g", RuntimeOp::Restart), 1);
    assert_eq!(
        bodies(app.runtime_manager.calls("g", RuntimeOp::Stop)),
        [json!({"reason": "timeout"})]
    );
}

#[tokio::test]
async fn a_job_that_fails_fails_the_command_unless_it_does_not_wait() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.fault(
        Op::Turn,
        Fault::Answer(400, "no such planet".into()),
        Always,
    );

    run(&app, "games force g").await.fails(1, "no such planet");
    let job = run(&app, "games force g --no-wait --json").await.json();

    assert_eq!(app.ended_job(text(&job["id"])).await["state"], "failed");
}

#[tokio::test]
async fn a_wait_outlasts_a_restart_of_the_replica() {
    let app = TestApp::with(&[("JOB_LEASE", "1s")]).await;
    let game = app.running_game("g").await;
    game.fault(Op::Turn, Fault::HoldReply, Next(1));
    let replica = app.replica();
    app.set("INTERNAL_HTTP_ADDR", &replica.addr().to_string());
    let mut force = command(&url(&app), "games force g --json");

    let (forced, ()) = tokio::join!(finish(&mut force), async {
        game.called(Op::Turn, 1).await;
        until("a poll", async || replica.output().contains("/jobs/")).await;
        app.crash_and_restart().await;
    });

    assert_eq!(forced.json()["current_turn"], 1);
    assert_eq!(game.engine_tally(), (1, 1));
}

#[tokio::test]
async fn a_bulk_patch_reports_each_game_and_can_be_run_again() {
    let app = TestApp::start().await;
    for version in ["1.4.1", "1.4.3", "1.5.0"] {
        app.add_version(version).await.expect(201);
    }
    for status in ["running", "generation_failed", "stopped"] {
        app.game_in(status).await;
    }
    let elsewhere = app.game("elsewhere");
    elsewhere
        .register_with("target_engine_version", "1.4.1")
        .await
        .expect(200);
    app.running_game("stubborn").await;
    app.runtime_manager
        .set_fault("stubborn", RuntimeOp::Patch, Fault::fail(400), Next(1));
    let patch =
        async |rest: &str| run(&app, &format!("games patch --from 1.4.2 --to {rest}")).await;

    patch("1.4.9").await.fails(1, "engine_version_not_found");
    patch("1.5.0").await.fails(1, "semver_patch_only");
    patch("1.4.2").await.fails(1, "both 1.4.2");
    assert_eq!(patch("1.4.3 --dry-run").await.rows().len(), 1 + 3);
    assert_eq!(app.count("jobs WHERE kind = 'patch'").await, 0);
    let first = patch("1.4.3 --parallel 2 --json").await;
    let second = patch("1.4.3").await;

    first.fails(1, "stubborn: job");
    assert_fields(
        serde_json::from_str::<Value>(&first.out).unwrap(),
        json!({
            "patched": ["generation_failed", "running"],
            "skipped": ["stopped"],
            "failed": [{"game_id": "stubborn", "error_code": "service_unavailable"}],
        }),
    );
    assert_eq!(
        second.ok(),
        "Patched 1 game from 1.4.2 to 1.4.3. Skipped 1 that had ended."
    );
    assert_eq!(elsewhere.runtime().await["current_engine_version"], "1.4.1");
}

#[tokio::test]
async fn a_version_is_added_with_exact_options_listed_and_deprecated() {
    let app = TestApp::start().await;
    let options = r#"{"seed":123456789012345678901234567890}"#;

    let added = run(
        &app,
        &format!("versions add v2.0.0+b1 galaxy/game:2 --options {options} --json"),
    )
    .await;
    let deprecated = run(&app, "versions deprecate 2.0.0+b1").await;
    let listed = run(&app, "versions list --status deprecated").await;

    assert!(added.ok().contains("123456789012345678901234567890"));
    assert_eq!(
        deprecated.ok(),
        "Version 2.0.0+b1 (galaxy/game:2) is deprecated."
    );
    assert_eq!(listed.rows().len(), 2);
    assert!(listed.row("2.0.0+b1")[4].contains("123456789012345678901234567890"));
    run(&app, "versions add 1.4.2 galaxy/game:x")
        .await
        .fails(1, "(conflict)");
}

#[tokio::test]
async fn a_game_that_stands_still_is_shown_with_why_and_what_helps() {
    let app = TestApp::start().await;
    app.running_game("g").await;
    run(&app, "queues pause turns").await.ok();

    let shown = run(&app, "games show g").await;

    assert_eq!(shown.row("Right now")[1], "The queue turns is paused.");
    assert_eq!(
        shown.row("What helps")[1],
        "Run `gamemaster queues resume turns`."
    );
}
