//! `gamemaster jobs` and `gamemaster queues`.

use super::run;
use crate::support::*;

#[tokio::test]
async fn an_operator_sees_a_bad_image_patches_its_games_and_retries_them_all() {
    let app = TestApp::start().await;
    let mut games = Vec::new();
    for number in 0..5 {
        let game = app.running_game(&format!("g{number}")).await;
        game.hold_turn(Fault::Answer(422, "no such planet".into()))
            .await;
        game.becomes("generation_failed").await;
        games.push(game);
    }

    let failed = run(&app, "jobs list --state failed").await;
    let rows = failed.rows();
    assert_eq!(
        rows[0],
        [
            "ID", "GAME", "KIND", "STATE", "VERSION", "ATTEMPTS", "CREATED", "TURN", "BY", "ERROR"
        ]
    );
    assert_eq!(rows.len(), 1 + 5);
    assert_eq!(
        rows[1][1..6],
        ["g4", "turn_generation", "failed", VERSION, "1"]
    );
    assert!(rows[1][9].contains("no such planet"), "{failed:?}");

    run(&app, "versions add 1.4.3 galaxy/game:1.4.3").await.ok();
    let patched = run(&app, "games patch --from 1.4.2 --to 1.4.3").await;
    let retried = run(&app, "jobs retry --engine-version 1.4.2").await;

    assert_eq!(patched.ok(), "Patched 5 games from 1.4.2 to 1.4.3.");
    assert_eq!(retried.ok(), "Retried 5 jobs.");
    for game in &games {
        let played =
            json!({"status": "running", "current_turn": 1, "current_engine_version": "1.4.3"});
        assert_eq!(hours_to_next_turn(&game.reaches(played).await), 24);
        assert_eq!(game.engine_tally(), (2, 1));
    }
    assert_eq!(
        run(&app, "jobs list --state failed").await.ok(),
        "No jobs match."
    );
    let shown = run(&app, &format!("jobs show {}", rows[1][0])).await;
    assert_eq!(shown.row("State"), ["State", "succeeded"]);
    assert!(shown.row("1")[4].contains("no such planet"));
    assert_eq!(shown.row("2")[4], "-");
}

#[tokio::test]
async fn a_list_follows_pages_up_to_its_limit_and_says_when_there_is_more() {
    let app = TestApp::start().await;
    app.sql(
        "INSERT INTO jobs (kind, queue, game_id, engine_version, args, op_source, max_attempts, state, run_at, created_at, finished_at)
         SELECT 'stop', 'control', 'g', '1.4.2', '{}', 'admin_rest', 5, 'succeeded', now(), now(), now() FROM generate_series(1, 1005)",
    )
    .await;

    let some = run(&app, "jobs list --limit 1002").await;
    let all = run(
        &app,
        "jobs list --all --json --game g --kind stop --queue control",
    )
    .await;
    let two = run(&app, "jobs --json list --limit 2").await;

    assert_eq!(some.rows().len(), 1 + 1002);
    assert!(some.err.contains("--all"));
    assert_eq!((items(&all.json()["jobs"]).len(), &*all.err), (1005, ""));
    assert_eq!(two.json(), app.get("/jobs?page_size=2").await.expect(200));
}

#[tokio::test]
async fn one_refused_job_fails_the_command_but_not_the_other_jobs() {
    let app = TestApp::start().await;
    let (stopped, game) = (app.running_game("a").await, app.running_game("b").await);
    let (overtaken, job) = (stopped.failed_turn().await, game.failed_turn().await);
    stopped.stop().await.expect(200);
    let message = app.retry(&overtaken).await.refused(409, "conflict");

    let alone = run(&app, &format!("jobs retry {overtaken} --json")).await;
    let both = run(&app, &format!("jobs retry {overtaken} {job}")).await;
    let all = run(&app, "jobs retry --all").await;

    assert_eq!(
        (alone.code, &*alone.out, alone.err),
        (1, "", format!("error: {message} (conflict)\n"))
    );
    both.fails(1, &format!("job {overtaken}: {message}"));
    assert_eq!(
        both.out,
        format!("Job {job} (turn_generation of b) is queued.\n")
    );
    assert_eq!(
        all.ok(),
        "Retried 0 jobs. Skipped 1 that events have overtaken, or that were given up."
    );
}

#[tokio::test]
async fn a_queue_is_paused_looked_into_and_resumed() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    assert_eq!(
        run(&app, "queues pause turns").await.ok(),
        "Queue turns is paused."
    );
    let job = game.queued_turn().await;
    until("a heartbeat", async || app.count("workers").await == 2).await;
    let listed = run(&app, "queues list").await;
    let cancelled = run(&app, &format!("jobs cancel {job} --json")).await;
    let resumed = run(&app, "queues resume --json").await;

    assert_eq!(
        listed.row("turns")[..8],
        ["turns", "yes", "1", "0", "0", "0", "0", "0"]
    );
    assert_eq!(
        listed.row("control")[..6],
        ["control", "no", "0", "0", "0", "1"]
    );
    assert_eq!(
        listed.rows().last().unwrap()[1..5],
        ["turns", "0", "256", env!("CARGO_PKG_VERSION")]
    );
    assert_eq!(cancelled.json(), app.job(&job).await);
    assert_eq!(resumed.json(), json!({"name": "turns", "paused": false}));
    assert_fields(
        app.queue("turns").await,
        json!({"paused": false, "counts": {"cancelled": 1}}),
    );
}
