//! `gamemaster games snapshots`, `rollback`, `move`, `hand-over` and `purge`.

use super::terminal::on_a_terminal;
use super::{command, finish, run, url};
use crate::support::*;
use crate::workflows::repairs::{Host, SavedGame};

#[tokio::test]
async fn a_rollback_says_what_will_be_lost_and_goes_to_the_snapshot_that_it_showed() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    let id = &game.id;
    let rollback = |target: &str| format!("games rollback {id} {target} --reason Bug");
    run(&host, &rollback("--last"))
        .await
        .fails(1, "no snapshot");
    game.play(&["first", "second", "third"]).await;
    let turn = async || Game::runtime(&game).await["current_turn"].take();

    let (done, screen) = on_a_terminal(&host, &rollback("--turn 1"), "\n").await;
    let warning = "Turns 2 to 3 are undone. Every order sent since then is lost.";
    assert!(!done && screen.contains(warning), "{screen}");
    assert_eq!(turn().await, 3);
    assert!(on_a_terminal(&host, &rollback("--last"), "y\n").await.0);
    assert_eq!(turn().await, 2);

    let present = game.snapshot_before("rollback").await;
    let listed = run(&host, &format!("games snapshots {id}")).await;
    let row = listed.row(text(&present));
    assert_eq!(
        (row[1], row[2], row[6]),
        ("3", "rollback", "of another history")
    );
    run(&host, &rollback("--turn 3"))
        .await
        .fails(1, text(&present));
    let back = rollback(&format!(
        "--snapshot {} --idempotency-key k",
        text(&present)
    ));
    for _ in 0..2 {
        assert_eq!(run(&host, &back).await.row(id)[2], "3");
    }
    run(&host, &rollback("--turn 3 --no-restore")).await.ok();
    assert_eq!(game.jobs("rollback").await.len(), 3);
    assert_eq!(
        host.count("idempotency_keys WHERE kind = 'rollback'").await,
        3
    );
    run(&host, &rollback("--last --no-restore"))
        .await
        .fails(2, "cannot be used with");
}

#[tokio::test]
async fn a_game_is_moved_and_a_race_of_any_name_is_handed_over() {
    let app = TestApp::start().await;
    let (game, race) = (app.game("g"), "a/b c+d%2F?#é");
    let members = json!([{"user_id": "alice", "race_name": race}]);
    game.register_with("members", members).await.expect(200);
    app.engine.init("new", &[race]).unwrap();
    let endpoint = app.engine.endpoint("new");

    let moving = format!("games move g --to {endpoint} --reason Hardware");
    let (done, screen) = on_a_terminal(&app, &moving, "\n").await;
    assert!(
        !done && screen.contains("that the save there lacks is lost"),
        "{screen}"
    );
    assert_eq!(
        run(&app, &format!("{moving} --json")).await.json()["engine_endpoint"],
        endpoint
    );
    finish(command(&url(&app), "games hand-over g --to dave").arg(race))
        .await
        .ok();

    let players = app.get("/runtimes/g/players").await.expect(200);
    assert_fields(
        players,
        json!({"players": [{"user_id": "dave", "race_name": race}]}),
    );
    run(&app, "games hand-over g Vogons --to erin")
        .await
        .fails(1, "no race \"Vogons\"");
}

#[tokio::test]
async fn only_the_games_that_ended_before_a_time_are_purged() {
    let app = TestApp::start().await;
    for status in ["running", "stopped", "finished"] {
        app.game_in(status).await;
    }
    let time = Utc::now().to_rfc3339();
    let recent = app.running_game("recent").await;
    recent.stop().await.expect(200);
    let purge = format!("games purge --ended-before {time}");

    assert_eq!(
        run(&app, &format!("{purge} --dry-run")).await.rows().len(),
        3
    );
    let (done, screen) = on_a_terminal(&app, &purge, "\n").await;
    assert!(
        !done && screen.contains("Purge 2 games? The record, players"),
        "{screen}"
    );
    assert_eq!(app.count("runtime_records").await, 4);
    let purged = run(&app, &format!("{purge} --json")).await.json();

    assert_eq!(
        purged,
        json!({"purged": ["finished", "stopped"], "failed": []})
    );
    assert_eq!(
        run(&app, "games purge recent --reason Old").await.ok(),
        "Purged recent."
    );
    run(&app, "games purge running")
        .await
        .fails(1, "is running");
    assert_eq!(app.count("runtime_records").await, 1);
}
