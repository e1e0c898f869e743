//! The routes that only look: lists, liveness, jobs and schedule previews.

use crate::support::*;

#[tokio::test]
async fn runtimes_are_listed_in_pages_and_by_filter() {
    let app = TestApp::start().await;
    app.add_version("2.0.0").await.expect(201);
    app.running_game("eu_1").await;
    app.running_game("eu-2").await.stop().await.expect(200);
    let newer = app
        .game("us-1")
        .register_with("target_engine_version", "2.0.0");
    newer.await.expect(200);

    let listed = async |query: &str| {
        let pages = app.pages(&format!("/runtimes?{query}"), "runtimes").await;
        let ids = pages.iter().map(|page| column(page, "game_id").join(" "));
        ids.collect::<Vec<_>>()
    };

    assert_eq!(listed("page_size=2").await, ["eu-2 eu_1", "us-1"]);
    assert_eq!(listed("page_size=3").await, ["eu-2 eu_1 us-1"]);
    assert_eq!(listed("status=running&page_size=1").await, ["eu_1", "us-1"]);
    assert_eq!(listed("engine_version=v2.0.0").await, ["us-1"]);
    assert_eq!(
        listed("game_id_prefix=eu_").await,
        ["eu_1"],
        "_ is no wildcard"
    );
    assert_eq!(listed("game_id_prefix=eu&status=stopped").await, ["eu-2"]);
    assert_eq!(listed("status=finished").await, [""]);
}

#[tokio::test]
async fn a_page_holds_a_hundred_items_unless_told_otherwise() {
    let app = TestApp::start().await;
    app.sql(
        "INSERT INTO engine_versions
         SELECT '2.0.' || n, 'game', '{}', 'active', now(), now() FROM generate_series(1, 1000) n",
    )
    .await;

    let usual = app.get("/engine-versions").await.expect(200);
    let largest = app
        .pages("/engine-versions?page_size=1000", "versions")
        .await;

    assert_eq!(items(&usual["versions"]).len(), 100);
    assert_eq!(largest.iter().map(Vec::len).collect::<Vec<_>>(), [1000, 1]);
}

#[tokio::test]
async fn bad_list_parameters_are_named() {
    let app = TestApp::start().await;
    app.running_game("g").await;

    for list in ["/runtimes", "/engine-versions", "/runtimes/g/operations"] {
        for size in ["0", "1001", "-1", "many"] {
            app.get(list)
                .query("page_size", size)
                .await
                .invalid("page_size");
        }
        app.get(list)
            .query("page_token", "?\0")
            .await
            .invalid("page_token");
    }
    for filter in ["status", "engine_version", "game_id_prefix"] {
        app.get("/runtimes")
            .query(filter, "?\0")
            .await
            .invalid(filter);
    }
}

#[tokio::test]
async fn operations_come_newest_first_with_the_caller_that_asked() {
    let app = TestApp::start().await;
    let game = app.game("g");
    game.register()
        .header("x-galaxy-caller", "lobby")
        .await
        .expect(200);
    game.play_turn().await;
    game.banish("Borgs")
        .header("x-galaxy-caller", "gateway")
        .await
        .expect(204);
    game.restart()
        .header("x-galaxy-caller", "admin")
        .await
        .expect(200);
    let stop = game.stop().header("x-galaxy-caller", "somebody").await;

    let pages = app
        .pages("/runtimes/g/operations?page_size=2", "operations")
        .await;

    let row = |kind: &str, source: &str| json!({"op_kind": kind, "op_source": source});
    assert_eq!(
        pages[0][0]["source_ref"].as_str(),
        stop.header("x-request-id")
    );
    assert_fields(
        pages,
        json!([
            [row("stop", "admin_rest"), row("restart", "admin_rest")],
            [
                row("banish", "gateway_player"),
                row("turn_generation", "scheduler")
            ],
            [row("register_runtime", "lobby_internal")],
        ]),
    );
}

#[tokio::test]
async fn liveness_is_our_own_view_and_ready_only_while_running() {
    let app = TestApp::start().await;
    let liveness = async || app.get("/games/g/liveness").await.expect(200);

    assert_eq!(liveness().await, json!({"ready": false, "status": ""}));
    let game = app.running_game("g").await;
    assert_eq!(
        liveness().await,
        json!({"ready": true, "status": "running"})
    );
    game.stop().await.expect(200);
    assert_eq!(
        liveness().await,
        json!({"ready": false, "status": "stopped"})
    );

    assert_eq!(game.calls(Op::Status), 0);
}

#[tokio::test]
async fn every_route_says_when_a_game_is_not_registered() {
    let app = TestApp::start().await;
    let game = app.game("g");

    for request in [
        game.read(),
        app.get("/runtimes/g/players"),
        app.get("/runtimes/g/operations"),
        game.force(),
        game.stop(),
        game.patch(VERSION),
        game.restart(),
        game.banish("Borgs"),
        game.command("alice"),
        game.order("alice"),
        game.report("alice", 0),
    ] {
        request.await.refused(404, "runtime_not_found");
    }
    game.invalidate_members().await.expect(204);
    assert_eq!(app.count("jobs").await, 0);
}

#[tokio::test]
async fn unknown_jobs_routes_and_methods_get_the_error_envelope() {
    let app = TestApp::start().await;

    app.get("/jobs/404").await.refused(404, "job_not_found");
    app.get("/nowhere").await.refused(404, "not_found");
    app.get_root("/nowhere").await.refused(404, "not_found");
    app.delete("/runtimes")
        .await
        .refused(405, "invalid_request");
}

#[tokio::test]
async fn a_preview_gives_the_ticks_after_a_moment() {
    let app = TestApp::start().await;
    let cases = [
        (
            "0 18 * * 1-5",
            "2030-01-04T18:00:00Z",
            ["2030-01-07T18:00:00Z", "2030-01-08T18:00:00Z"],
        ),
        (
            "0 0 1 * 0",
            "2030-01-26T00:00:00Z",
            ["2030-01-27T00:00:00Z", "2030-02-01T00:00:00Z"],
        ),
        (
            "@every 90s",
            "2030-01-01T01:00:00+01:00",
            ["2030-01-01T00:01:30Z", "2030-01-01T00:03:00Z"],
        ),
        // 02:30 does not exist on the first of these days, and comes twice on the other.
        (
            "CRON_TZ=Europe/Berlin 30 2 * * *",
            "2030-03-30T12:00:00Z",
            ["2030-03-31T01:00:00Z", "2030-04-01T00:30:00Z"],
        ),
        (
            "CRON_TZ=Europe/Berlin 30 2 * * *",
            "2030-10-26T12:00:00Z",
            ["2030-10-27T00:30:00Z", "2030-10-28T01:30:00Z"],
        ),
    ];
    for (schedule, after, ticks) in cases {
        let preview = app
            .get("/schedule-preview?count=2")
            .query("turn_schedule", schedule);

        let preview = preview.query("after", after).await.expect(200);

        assert_eq!(preview, json!({"ticks": ticks}), "{schedule}");
    }
}

#[tokio::test]
async fn a_preview_gives_five_ticks_from_now_by_default() {
    let app = TestApp::start().await;
    let before = Utc::now();

    let preview = app
        .get("/schedule-preview?turn_schedule=@hourly")
        .await
        .expect(200);

    let ticks = items(&preview["ticks"]);
    assert_eq!(ticks.len(), 5);
    assert!((before..=Utc::now() + TimeDelta::hours(1)).contains(&time(&ticks[0])));
}

#[tokio::test]
async fn a_bad_preview_is_refused_with_the_parameter_named() {
    let app = TestApp::start().await;
    let preview = || app.get("/schedule-preview");

    preview().await.invalid("turn_schedule");
    for schedule in [
        "* * * *",
        "61 * * * *",
        "0 0 31 4 *",
        "@every 10ms",
        "CRON_TZ=Mars @daily",
    ] {
        preview()
            .query("turn_schedule", schedule)
            .await
            .invalid("turn_schedule");
    }
    for (name, value) in [("count", "0"), ("count", "1000000"), ("after", "yesterday")] {
        preview()
            .query("turn_schedule", "@daily")
            .query(name, value)
            .await
            .invalid(name);
    }
}
