//! Who did what: the actors and details of jobs and operations, and the audit log over all games.

use super::*;
use crate::rollouts::{GOOD, prepare};

async fn audit(app: &TestApp, query: &str) -> Vec<Value> {
    let mut page = app.get(&format!("/operations?{query}")).await.expect(200);
    serde_json::from_value(page["operations"].take()).unwrap()
}

async fn latest(app: &TestApp, kind: &str) -> Value {
    audit(app, &format!("op_kind={kind}")).await.remove(0)
}

#[tokio::test]
async fn each_change_is_recorded_with_its_token_and_the_values_that_it_replaced() {
    let (app, tokens) = (prepare(TestApp::start().await).await, TokensFile::new());
    tokens.save([line("ada", "operator"), line("lobby", "lobby")].concat());
    let replica = tokens.replica(&app).await;
    let ada = async |request: Request| request.via(&replica).by("ada").await.expect(200);
    let game = app.game("orion");
    game.register().via(&replica).by("lobby").await.expect(200);
    let schedule = game.runtime().await["turn_schedule"].take();
    let new_image = json!({"image_ref": "galaxy/other:1.4.3"});

    ada(game.change_schedule(json!({"turn_schedule": "0 20 * * *"}))).await;
    assert_eq!(ada(game.hold()).await["hold"]["by"], "ada");
    ada(game.release()).await;
    ada(game.force()).await;
    ada(app.postpone(Utc::now() + TimeDelta::days(400), json!({}))).await;
    ada(game.patch(GOOD)).await;
    ada(app
        .patch(&format!("/engine-versions/{GOOD}"))
        .json(new_image))
    .await;
    game.banish("Borgs")
        .via(&replica)
        .by("ada")
        .await
        .expect(204);
    ada(game.stop()).await;

    for (kind, details) in [
        (
            "reschedule",
            json!({"turn_schedule": {"old": schedule, "new": "0 20 * * *"}}),
        ),
        ("hold", json!({"until": {"old": null, "new": null}})),
        ("release", json!({})),
        ("force_next_turn", json!({"turn": 1})),
        ("postpone", json!({"not_before": {"old": null}})),
        ("patch", json!({"version": {"old": VERSION, "new": GOOD}})),
        (
            "engine_version_update",
            json!({"image_ref": {"new": "galaxy/other:1.4.3"}}),
        ),
        ("banish", json!({"race_name": "Borgs"})),
        (
            "stop",
            json!({"reason": "admin_request", "status": {"old": "running", "new": "stopped"}}),
        ),
    ] {
        assert_fields(
            latest(&app, kind).await,
            json!({"actor": "ada", "details": details}),
        );
    }
    assert_fields(
        latest(&app, "register_runtime").await,
        json!({"actor": "lobby", "details": {"turn_schedule": schedule}}),
    );
    assert_fields(
        game.jobs("patch").await.remove(0),
        json!({"actor": "ada", "turn": null, "arguments": {"version": GOOD}}),
    );
}

#[tokio::test]
async fn a_job_keeps_its_turn_its_tick_and_its_actor_through_a_retry() {
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let replica = tokens.replica(&app).await;
    let game = app.running_game("orion").await;
    game.fault(Op::Turn, Fault::fail(400), Next(1));
    game.update("next_generation_at = '2020-01-01T18:00:00Z'")
        .await;
    let job = game.job_in("turn_generation", "failed").await;

    app.retry(&job)
        .via(&replica)
        .by("operator")
        .await
        .expect(202);

    let ended = app.ended_job(&job).await;
    assert!(time(&ended["run_at"]) > time(&ended["due_at"]));
    assert_fields(
        ended,
        json!({"state": "succeeded", "turn": 1, "actor": null, "due_at": "2020-01-01T18:00:00Z"}),
    );
    assert_fields(
        latest(&app, "job_retry").await,
        json!({"actor": "operator", "details": {"job_id": job, "kind": "turn_generation", "turn": 1}}),
    );
}

#[tokio::test]
async fn recovery_and_rollouts_are_named_as_actors() {
    let app = prepare(TestApp::start().await).await;
    let game = app.running_game("orion").await;
    app.runtime_manager.kill("orion", Event::Published).await;
    let restart = game.job_in("restart", "succeeded").await;
    let rollout = json!({"from": VERSION, "to": GOOD});
    let rollout = app.post("/rollouts").json(rollout).await.expect(201);
    let patch = game.job_in("patch", "succeeded").await;

    let name = format!("rollout:{}", text(&rollout["id"]));
    for (job, actor, kind) in [(restart, "recovery", "restart"), (patch, &name, "patch")] {
        assert_eq!(app.job(&job).await["actor"], actor);
        let found = audit(&app, &format!("actor={actor}")).await;
        assert_eq!(column(&found, "op_kind"), [kind]);
    }
    assert_eq!(
        audit(&app, &format!("game_id={name}")).await[0]["op_kind"],
        "rollout_start"
    );
}

#[tokio::test]
async fn the_audit_log_is_filtered_and_paged_and_leaves_routine_turns_out() {
    let app = TestApp::start().await;
    let (orion, lyra) = (
        app.running_game("orion").await,
        app.running_game("lyra").await,
    );
    orion.play_turn().await;
    lyra.fail_turn().await;
    orion.stop().await.expect(200);
    let kinds = async |query: &str| column(&audit(&app, query).await, "op_kind").join(" ");

    let all = audit(&app, "").await;
    assert_eq!(
        kinds("").await,
        "stop turn_generation register_runtime register_runtime engine_version_create"
    );
    assert_eq!(all[1]["outcome"], "failure");
    assert_eq!(kinds("game_id=orion").await, "stop register_runtime");
    let turns = audit(&app, "op_kind=turn_generation").await;
    assert_eq!(column(&turns, "game_id"), ["lyra", "orion"]);
    let stopped_at = text(&all[0]["started_at"]);
    assert_eq!(kinds(&format!("since={stopped_at}")).await, "stop");
    assert_eq!(
        kinds(&format!("until={stopped_at}&game_id=orion")).await,
        "register_runtime"
    );
    assert_eq!(kinds("actor=nobody").await, "");
    let pages = app.pages("/operations?page_size=2", "operations").await;
    assert_eq!((pages.len(), pages.concat()), (3, all));

    for bad in [
        "op_kind=stopp",
        "since=yesterday",
        "actor=%00",
        "game_id=",
        "page_token=zz",
        "kind=stop",
    ] {
        let name = bad.split('=').next().unwrap();
        app.get(&format!("/operations?{bad}")).await.invalid(name);
    }
}
