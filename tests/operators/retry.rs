//! An operator's retry: one more round for a failed job, and never an extra turn.

use futures_util::future::join_all;

use crate::support::*;

#[tokio::test]
async fn a_retried_turn_keeps_its_id_and_history_and_skips_no_tick() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let job = game.failed_turn().await;

    let reply = app.retry(&job).header("x-request-id", "req-1").await;

    assert_fields(
        reply.expect(202),
        json!({"id": job, "state": "queued", "finished_at": null}),
    );
    assert_eq!(reply.job_id(), job);
    assert_fields(
        app.ended_job(&job).await,
        json!({"state": "succeeded", "error_code": null, "attempts": [
            {"number": 1, "error_code": "engine_validation_error"},
            {"number": 2, "error_code": null},
        ]}),
    );
    let runtime = game.runtime().await;
    assert_eq!(hours_to_next_turn(&runtime), 24);
    assert_fields(
        runtime,
        json!({"status": "running", "current_turn": 1, "skip_next_tick": false}),
    );
    assert_eq!(game.engine_tally(), (2, 1));
    assert_fields(
        game.audit().await,
        json!([
            {},
            {"op_kind": "turn_generation", "outcome": "failure"},
            {"op_kind": "job_retry", "op_source": "admin_rest", "source_ref": "req-1", "outcome": "success"},
            {"op_kind": "turn_generation", "outcome": "success"},
        ]),
    );
    let history = app.pages("/runtimes/g/operations", "operations").await;
    assert_eq!(
        column(&history[0], "op_kind")[..2],
        ["turn_generation", "job_retry"]
    );
}

#[tokio::test]
async fn a_retry_grants_a_whole_new_round_of_attempts() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let job = game.failed_turn().await;
    game.fault(Op::Turn, Fault::fail(500), Always);

    app.retry(&job).await.expect(202);

    let ended = app.ended_job(&job).await;
    assert_eq!(
        (text(&ended["state"]), items(&ended["attempts"]).len()),
        ("failed", 1 + 4)
    );
    assert_eq!(game.runtime().await["status"], "generation_failed");
}

#[tokio::test]
async fn a_retry_adopts_a_turn_that_the_engine_has_after_all() {
    let app = TestApp::with(&[("JOB_MAX_ATTEMPTS", "1")]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::FailAfterWork(400)).await;
    let job = game.job_in("turn_generation", "failed").await;

    app.retry(&job).await.expect(202);

    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    assert_eq!(game.engine_tally(), (1, 1));
}

#[tokio::test]
async fn a_retry_that_events_have_overtaken_is_a_conflict_that_says_why() {
    let app = TestApp::start().await;
    let (forced, stopped) = (app.running_game("a").await, app.running_game("b").await);
    let (first, second) = (forced.failed_turn().await, stopped.failed_turn().await);
    forced.force().await.expect(200);
    stopped.stop().await.expect(200);

    let generated = app.retry(&first).await.refused(409, "conflict");
    let ended = app.retry(&second).await.refused(409, "conflict");
    // The game is failed again, but it is another turn that it lacks.
    forced.fail_turn().await;
    app.retry(&first).await.refused(409, "conflict");
    app.another_game_plays_a_turn().await;

    assert!(
        generated.contains("turn 1") && generated.contains("generated"),
        "{generated}"
    );
    assert!(ended.contains("stopped"), "{ended}");
    assert_eq!(
        (forced.engine_tally(), stopped.engine_tally()),
        ((3, 1), (1, 0))
    );
    assert_eq!(app.job(&first).await["state"], "failed");
}

#[tokio::test]
async fn retries_and_forces_that_race_on_two_replicas_play_one_turn() {
    let app = TestApp::start().await;
    let replicas = [app.replica(), app.add_replica().await];
    let game = app.running_game("g").await;
    let job = game.failed_turn().await;

    let requests = replicas.iter().flat_map(|replica| {
        let force = game.force().json(json!({"expected_turn": 1}));
        [app.retry(&job), app.post("/jobs/retry"), force]
            .map(|request| request.via(replica).spawn())
    });
    for reply in join_all(requests).await {
        assert!([200, 202, 409].contains(&reply.status), "{}", reply.text());
    }

    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    app.another_game_plays_a_turn().await;
    assert_eq!(game.engine_tally(), (2, 1));
}

#[tokio::test]
async fn a_job_that_runs_or_has_succeeded_cannot_be_retried() {
    let app = TestApp::start().await;
    let game = app.game_in("generation_in_progress").await;

    for (kind, state) in [
        ("register_runtime", "succeeded"),
        ("turn_generation", "running"),
    ] {
        let message = app
            .retry(&game.job_in(kind, state).await)
            .await
            .refused(409, "conflict");
        assert!(message.contains(state), "{message}");
    }
    for unknown in ["999", "x", "99999999999999999999"] {
        app.retry(unknown).await.refused(404, "job_not_found");
        app.cancel(unknown).await.refused(404, "job_not_found");
    }
}

#[tokio::test]
async fn a_failed_patch_can_be_retried_unless_a_later_patch_has_overtaken_it() {
    let app = TestApp::start().await;
    for version in ["1.4.3", "1.4.4"] {
        app.add_version(version).await.expect(201);
    }
    let failed_patch = async |game: &Game<'_>| {
        app.runtime_manager
            .set_fault(&game.id, RuntimeOp::Patch, Fault::fail(400), Next(1));
        game.patch("1.4.3").await.job_id()
    };
    let (waiting, moved_on) = (app.running_game("a").await, app.running_game("b").await);
    let (first, second) = (failed_patch(&waiting).await, failed_patch(&moved_on).await);
    moved_on.patch("1.4.4").await.expect(200);

    app.retry(&first).await.expect(202);
    app.retry(&second).await.refused(409, "conflict");

    waiting
        .reaches(json!({"current_engine_version": "1.4.3"}))
        .await;
    assert_eq!(moved_on.runtime().await["current_engine_version"], "1.4.4");
}

#[tokio::test]
async fn a_patch_is_also_overtaken_by_an_older_job_whose_retry_has_succeeded() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.runtime_manager
        .set_fault("g", RuntimeOp::Patch, Fault::fail(400), Next(2));
    let mut jobs = Vec::new();
    for version in ["1.4.4", "1.4.3"] {
        app.add_version(version).await.expect(201);
        jobs.push(game.patch(version).await.job_id());
    }

    app.retry(&jobs[0]).await.expect(202);
    assert_eq!(app.ended_job(&jobs[0]).await["state"], "succeeded");

    app.retry(&jobs[1]).await.refused(409, "conflict");
}

#[tokio::test]
async fn a_retry_ends_a_back_off() {
    let app = TestApp::with(&[LONG_BACKOFF]).await;
    let job = app.running_game("g").await.retrying_turn().await;

    let hurried = app.retry(&job).await.expect(202);

    assert!(time(&hurried["run_at"]) <= Utc::now());
    assert_eq!(app.ended_job(&job).await["state"], "succeeded");
}

#[tokio::test]
async fn a_failed_registration_can_be_retried_unless_the_game_has_been_registered_since() {
    let app = TestApp::start().await;
    let (again, retried) = (app.game("a"), app.game("b"));
    for game in [&again, &retried] {
        game.fault(Op::Init, Fault::fail(400), Next(1));
        game.register()
            .await
            .refused(502, "engine_validation_error");
    }
    again.register().await.expect(200);

    let registrations = json!({"kind": "register_runtime"});
    let tally = app
        .post("/jobs/retry")
        .json(registrations)
        .await
        .expect(200);

    assert_eq!(tally, json!({"retried": 1, "skipped": 1}));
    retried.becomes("running").await;
    assert_eq!([again.calls(Op::Init), retried.calls(Op::Init)], [2, 2]);
}

#[tokio::test]
async fn three_hundred_failed_games_are_retried_by_one_call() {
    let app = TestApp::with(&[("LOG_LEVEL", "info")]).await;
    let games: Vec<Game> = (0..300)
        .map(|number| app.game(&format!("g{number}")))
        .collect();
    for some in games.chunks(30) {
        for reply in join_all(some.iter().map(|game| game.register().spawn())).await {
            reply.expect(200);
        }
    }
    let all_are = async |condition: &str| {
        let source = format!("runtime_records WHERE {condition}");
        until(condition, async || app.count(&source).await == 300).await;
    };
    games
        .iter()
        .for_each(|game| game.fault(Op::Turn, Fault::fail(400), Next(1)));
    app.sql("UPDATE runtime_records SET next_generation_at = now()")
        .await;
    all_are("status = 'generation_failed'").await;

    let tally = app.post("/jobs/retry").await.expect(200);

    assert_eq!(tally, json!({"retried": 300, "skipped": 0}));
    all_are("status = 'running' AND current_turn = 1 AND NOT skip_next_tick").await;
    assert!(games.iter().all(|game| game.engine_tally() == (2, 1)));
    assert_fields(
        app.queue("turns").await,
        json!({"counts": {"succeeded": 300, "failed": 0}}),
    );
}

#[tokio::test]
async fn a_bulk_retry_takes_the_failed_jobs_that_match_and_skips_the_overtaken() {
    let app = TestApp::with(&[("JOB_MAX_ATTEMPTS", "1")]).await;
    let mut games = Vec::new();
    for id in ["a", "b", "c", "stopped"] {
        games.push(app.running_game(id).await);
        games.last().unwrap().fail_turn().await;
    }
    games[3].stop().await.expect(200);
    let other_cause = app.running_game("other").await;
    other_cause.hold_turn(Fault::fail(500)).await;
    other_cause.becomes("generation_failed").await;
    let retry = async |filter: Value| {
        let tally = app.post("/jobs/retry").json(filter).await.expect(200);
        (
            tally["retried"].as_u64().unwrap(),
            tally["skipped"].as_u64().unwrap(),
        )
    };

    assert_eq!(retry(json!({"kind": "patch"})).await, (0, 0));
    assert_eq!(retry(json!({"engine_version": "1.4.3"})).await, (0, 0));
    assert_eq!(retry(json!({"game_id": "a"})).await, (1, 0));
    let cause = json!({"error_code": "engine_validation_error", "engine_version": "v1.4.2"});
    assert_eq!(retry(cause).await, (2, 1));
    assert_eq!(other_cause.runtime().await["status"], "generation_failed");
    assert_eq!(retry(json!({})).await, (1, 1));

    for game in games[..3].iter().chain([&other_cause]) {
        game.reaches(json!({"status": "running", "current_turn": 1}))
            .await;
        assert_eq!(game.engine_tally(), (2, 1));
        assert_eq!(game.audit().await[2]["op_kind"], "job_retry");
    }
}

#[tokio::test]
async fn a_bulk_retry_of_a_turn_that_failed_twice_plays_it_once() {
    let app = TestApp::start().await;
    let game = app.game_in("generation_failed").await;
    game.fault(Op::Turn, Fault::fail(400), Next(1));
    game.force().await.refused(502, "engine_validation_error");

    let tally = app.post("/jobs/retry").await.expect(200);

    assert_eq!(tally, json!({"retried": 1, "skipped": 1}));
    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    app.another_game_plays_a_turn().await;
    assert_eq!(game.engine_tally(), (3, 1));
}

#[tokio::test]
async fn a_mistyped_filter_retries_nothing() {
    let app = TestApp::start().await;
    let job = app.running_game("g").await.failed_turn().await;

    for (field, value) in [
        ("game", json!("h")),
        ("game_id", json!("")),
        ("game_id", json!(null)),
        ("kind", json!("turn")),
        ("error_code", json!(502)),
        ("engine_version", json!("1.4")),
    ] {
        app.post("/jobs/retry")
            .json(json!({field: value}))
            .await
            .invalid(field);
    }
    app.post("/jobs/retry?game_id=h").await.invalid("game_id");
    app.post("/jobs/retry")
        .body("[]")
        .await
        .refused(400, "invalid_request");

    assert_eq!(app.job(&job).await["state"], "failed");
}
