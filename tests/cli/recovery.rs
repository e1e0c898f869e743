//! What the command line says of engines that die, and how it restarts many.

use super::run;
use crate::support::*;

const LAST_WORDS: &str = "loading\n\tpanic: \u{1b}[31mno disk\r\nStatus  running\n";

#[tokio::test]
async fn a_game_shows_its_recovery_and_its_engines_last_output_until_it_is_restarted() {
    let app = TestApp::with(&[("RECOVERY_MAX_RESTARTS", "2")]).await;
    app.connect_manager();
    let (game, manager) = (app.running_game("g").await, &app.runtime_manager);
    manager.write_output("g", LAST_WORDS);
    manager.set_fault("g", RuntimeOp::Restart, Fault::Hold, Always);

    manager.kill("g", Event::Published).await;
    game.reaches(json!({"recovery": {"restarts": 1}})).await;

    let shown = run(&app, "games show g").await;
    assert_eq!(shown.row("Recovery")[1], "recovering");
    assert_eq!(shown.row("Restarts")[1], "1");
    assert_eq!(shown.row("Cause")[1], "exited");
    let quoted = "| loading\n|     panic: \u{fffd}[31mno disk\n| Status  running\n";
    assert!(shown.ok().contains(quoted), "{}", shown.out);
    assert!(run(&app, "games list").await.ok().contains("(recovering)"));
    let as_json = run(&app, "games show g --json").await.json();
    assert_eq!(as_json["last_exit"]["output"], LAST_WORDS);
    assert_eq!(
        run(&app, "games logs g --tail 1").await.ok(),
        "Status  running"
    );

    manager.crash_starts("g", Always);
    manager.clear_faults("g");
    game.reaches(json!({"recovery": {"gave_up": true}})).await;
    let shown = run(&app, "games show g").await;
    assert_eq!(shown.row("Recovery")[1], "recovery gave up");
    assert!(shown.row("Gave up because")[1].contains("after 2 restarts"));

    manager.crash_starts("g", Next(0));
    let restart = run(&app, "games restart --status engine_unreachable").await;
    assert_eq!(restart.ok(), "Restarted 1 game.");
    game.becomes("running").await;
}

#[tokio::test]
async fn the_time_of_the_next_try_is_shown() {
    let app = TestApp::start().await;
    app.connect_manager();
    let game = app.running_game("g").await;
    // After so many tries, the next one waits for a minute.
    game.update("recovery = jsonb_build_object('tries', 9, 'last_try_at', now())")
        .await;

    app.runtime_manager.kill("g", Event::Published).await;
    until("a restart to be planned", async || {
        !game.runtime().await["recovery"]["next_at"].is_null()
    })
    .await;

    let shown = run(&app, "games show g").await;
    assert!(shown.row("Next try")[1].contains("(in "), "{}", shown.out);
}

#[tokio::test]
async fn a_game_is_shown_while_its_output_cannot_be_read() {
    let app = TestApp::start().await;
    app.running_game("foreign").await;
    app.runtime_manager.forget("foreign");
    app.running_game("g").await;
    app.runtime_manager
        .set_fault("g", RuntimeOp::Logs, Fault::Down, Always);

    let (foreign, cut_off) = (
        run(&app, "games show foreign").await,
        run(&app, "games show g").await,
    );

    assert_eq!((foreign.row("Status")[1], &*foreign.err), ("running", ""));
    assert_eq!(cut_off.row("Status")[1], "running");
    assert!(cut_off.err.contains("Runtime Manager"), "{cut_off:?}");
    run(&app, "games logs foreign")
        .await
        .fails(1, "(not_found)");
    run(&app, "games logs g")
        .await
        .fails(1, "(service_unavailable)");
    run(&app, "games logs h")
        .await
        .fails(1, "(runtime_not_found)");
    for tail in ["0", "10001", "x"] {
        app.get("/runtimes/g/logs")
            .query("tail", tail)
            .await
            .invalid("tail");
    }
}

#[tokio::test]
async fn a_restart_by_status_takes_those_games_alone_and_reports_each() {
    let app = TestApp::start().await;
    for id in ["a", "b", "stubborn"] {
        app.running_game(id).await;
    }
    app.game_in("generation_failed").await;
    app.runtime_manager
        .set_fault("stubborn", RuntimeOp::Restart, Fault::fail(400), Always);
    let restart = async |rest: &str| run(&app, &format!("games restart {rest}")).await;

    restart("").await.fails(2, "required");
    restart("a --status running")
        .await
        .fails(2, "cannot be used with");
    restart("a --dry-run").await.fails(2, "cannot be used with");
    restart("--status stopped")
        .await
        .fails(1, "cannot be restarted");
    assert_eq!(
        restart("--status running --dry-run").await.rows().len(),
        1 + 3
    );
    assert_eq!(app.count("jobs WHERE kind = 'restart'").await, 0);
    let done = restart("--status running --parallel 2 --json").await;

    done.fails(1, "could not restart 1 game");
    assert_fields(
        serde_json::from_str::<Value>(&done.out).unwrap(),
        json!({"restarted": ["a", "b"], "failed": [{"game_id": "stubborn"}]}),
    );
    assert_eq!(app.count("jobs WHERE kind = 'restart'").await, 3);
}
