//! The queues' figures, their workers, and pausing.

use crate::support::*;

#[tokio::test]
async fn a_queue_shows_its_jobs_by_state_and_how_long_the_oldest_has_waited() {
    let app = TestApp::with(&[LONG_BACKOFF]).await;
    for status in ["generation_failed", "generation_in_progress", "finished"] {
        app.game_in(status).await;
    }
    app.running_game("retrying").await.retrying_turn().await;
    assert_eq!(app.queue("turns").await["oldest_waiting_ms"], 0);
    app.pause_turns().await;
    let late = app.running_game("late").await;
    late.update("next_generation_at = now() - interval '1 hour'")
        .await;
    late.job_in("turn_generation", "queued").await;

    let turns = app.queue("turns").await;

    assert_eq!(turns["oldest_waiting_ms"].as_u64().unwrap() / 60_000, 60);
    let counts = json!({"queued": 1, "running": 1, "retrying": 1, "succeeded": 1, "failed": 1, "cancelled": 0});
    assert_fields(turns, json!({"paused": true, "counts": counts}));
    assert_fields(
        app.queue("control").await,
        json!({"paused": false, "counts": {"queued": 0, "succeeded": 5}, "oldest_waiting_ms": 0}),
    );
}

#[tokio::test]
async fn workers_are_listed_while_they_are_heard_from() {
    let app = TestApp::with(&[("TURN_CONCURRENCY", "7"), ("CONTROL_CONCURRENCY", "3")]).await;
    let game = app.game_in("generation_in_progress").await;
    let name = &game.jobs("turn_generation").await[0]["attempts"][0]["worker"];
    let workers = async || items(&app.get("/queues").await.expect(200)["workers"]).to_vec();

    let seen = eventually("a busy worker", async || {
        Some(workers().await).filter(|seen| seen.iter().any(|worker| worker["running"] == 1))
    });
    assert_fields(
        seen.await,
        json!([
            {"name": name, "queue": "control", "concurrency": 3, "release": env!("CARGO_PKG_VERSION")},
            {"name": name, "queue": "turns", "concurrency": 7, "running": 1},
        ]),
    );

    app.crash_and_restart().await;
    until("the new workers", async || {
        workers().await.iter().any(|worker| worker["name"] != *name)
    })
    .await;
    app.sql(&format!(
        "UPDATE workers SET seen_at = now() - interval '11s' WHERE name = '{}'",
        text(name)
    ))
    .await;
    assert!(!column(&workers().await, "name").contains(&text(name)));
}

#[tokio::test]
async fn a_live_worker_that_reports_no_release_is_a_replica_of_the_first() {
    let app = TestApp::start().await;
    let store = app.store();
    until("a heartbeat", async || app.count("workers").await == 2).await;
    assert!(!store.has_older_replica().await.unwrap());

    app.older_replica_arrives().await;
    assert!(store.has_older_replica().await.unwrap());
    let workers = app.get("/queues").await.expect(200)["workers"].take();
    let older = items(&workers).iter().find(|row| row["name"] == "older");
    assert_eq!(older.unwrap()["release"], "0.1.0");

    app.older_replica_falls_silent().await;
    assert!(!store.has_older_replica().await.unwrap());
}

#[tokio::test]
async fn a_pause_holds_turns_on_every_replica_and_outlives_them_all() {
    let app = TestApp::start().await;
    let (first, second) = (app.replica(), app.add_replica().await);
    let mut games = Vec::new();
    for number in 0..6 {
        games.push(app.running_game(&format!("g{number}")).await);
    }
    let witness = app.running_game("witness").await;

    app.post("/queues/turns/pause")
        .via(&first)
        .await
        .expect(204);
    for game in &games {
        // Three ticks are missed, and the fourth is 22 hours away.
        game.update("next_generation_at = now() - interval '50 hours'")
            .await;
        game.job_in("turn_generation", "queued").await;
    }
    witness.force().via(&second).await.expect(200);
    first.kill();
    second.kill();
    app.add_replica().await;
    witness.force().await.expect(200);

    assert_fields(
        app.queue("turns").await,
        json!({"paused": true, "counts": {"queued": 6}}),
    );
    for game in &games {
        assert_eq!(game.calls(Op::Turn), 0);
        game.command("alice").await.expect(200);
    }

    app.resume_turns().await;

    for game in &games {
        assert_eq!(
            hours_to_next_turn(&game.reaches(json!({"current_turn": 1})).await),
            22
        );
        assert_eq!(game.engine_tally(), (1, 1));
    }
}

#[tokio::test]
async fn a_pause_holds_a_turn_that_redis_already_has() {
    let app = TestApp::with(&[("TURN_CONCURRENCY", "1"), ("MAX_SLOW_CALLS", "1")]).await;
    let (game, busy) = (
        app.running_game("g").await,
        [app.running_game("a").await, app.running_game("b").await],
    );
    for other in &busy {
        other.hold_turn(Fault::Hold).await;
    }
    game.make_due().await;
    let offered = "jobs WHERE game_id = 'g' AND finished_at IS NULL AND offered_at IS NOT NULL";
    until("the offer", async || app.count(offered).await == 1).await;

    app.pause_turns().await;
    busy.iter().for_each(Game::heal);
    until("a worker to take the delivery", async || {
        app.count(offered).await == 0
    })
    .await;

    assert_fields(
        game.jobs("turn_generation").await,
        json!([{"state": "queued", "attempts": []}]),
    );
    app.resume_turns().await;
    game.reaches(json!({"current_turn": 1})).await;
}

#[tokio::test]
async fn a_turn_that_has_started_goes_on_retrying_through_a_pause() {
    let app = TestApp::with(&[LONG_BACKOFF]).await;
    let game = app.running_game("g").await;
    let job = game.retrying_turn().await;

    app.pause_turns().await;
    app.sql(&format!("UPDATE jobs SET run_at = now() WHERE id = {job}"))
        .await;

    assert_eq!(app.ended_job(&job).await["state"], "succeeded");
}

#[tokio::test]
async fn only_turns_can_be_paused_and_each_change_is_audited() {
    let app = TestApp::start().await;
    // A game may be named like a queue.
    let namesake = app.running_game("turns").await;

    app.post("/queues/control/pause")
        .await
        .invalid("only the queue turns");
    app.post("/queues/other/pause").await.invalid("name");
    app.pause_turns().await;
    app.post("/queues/turns/resume")
        .header("x-request-id", "req-1")
        .await
        .expect(204);

    assert_fields(
        app.rows("SELECT * FROM operation_log WHERE op_kind LIKE 'queue%' ORDER BY id")
            .await,
        json!([
            {"op_kind": "queue_pause", "op_source": "admin_rest", "outcome": "success"},
            {"op_kind": "queue_resume", "source_ref": "req-1"},
        ]),
    );
    let history = app
        .pages(
            &format!("/runtimes/{}/operations", namesake.id),
            "operations",
        )
        .await;
    assert_eq!(column(&history[0], "op_kind"), ["register_runtime"]);
    app.resume_turns().await;
    assert_eq!(app.queue("control").await["paused"], false);
}
