//! What is refused, and what is listed.

use futures_util::future::join_all;

use super::*;

#[tokio::test]
async fn a_bad_request_is_refused_with_its_cause_and_starts_nothing() {
    let app = app().await;
    app.add_version("1.5.0").await.expect(201);
    app.delete(&format!("/engine-versions/{BAD_START}"))
        .await
        .expect(204);

    for path in ["/rollouts", "/rollout-plans"] {
        let ask = |from: &str, to: &str| app.post(path).json(json!({"from": from, "to": to}));
        ask(VERSION, "v1.4.2").await.invalid("same version");
        ask(VERSION, "1.5.0")
            .await
            .refused(409, "semver_patch_only");
        assert!(
            ask(VERSION, BAD_START)
                .await
                .refused(404, "engine_version_not_found")
                .contains("deprecated")
        );
        ask(VERSION, "1.4.8")
            .await
            .refused(404, "engine_version_not_found");
        ask("1.4.8", GOOD)
            .await
            .refused(404, "engine_version_not_found");
    }
    for (field, value) in [
        ("canary", json!(-1)),
        ("batch_size", json!(0)),
        ("max_failures", json!("3")),
        ("retry_failed", json!(null)),
        ("canaries", json!(3)),
    ] {
        request(&app, GOOD, json!({field: value}))
            .await
            .invalid(field);
    }

    assert_eq!(
        app.get("/rollouts").await.expect(200),
        json!({"rollouts": []})
    );
    for path in ["/rollouts/1", "/rollouts/x", "/rollouts/1/games"] {
        app.get(path).await.refused(404, "rollout_not_found");
    }
    app.post("/rollouts/1/pause")
        .await
        .refused(404, "rollout_not_found");
}

#[tokio::test]
async fn no_version_is_in_two_live_rollouts_even_when_they_are_started_together() {
    let app = app().await;
    app.running_game("g").await;

    let replies =
        join_all([GOOD, BAD_TURNS, GOOD, BAD_TURNS].map(|to| request(&app, to, json!({})).spawn()))
            .await;

    let (started, refused): (Vec<_>, Vec<_>) =
        replies.iter().partition(|reply| reply.status == 201);
    let first = started[0].expect(201);
    assert_eq!(refused.len(), 3);
    assert_fields(
        first.clone(),
        json!({"state": "canary", "canary": 3, "batch_size": 32, "max_failures": 0, "retry_failed": false, "halt_reason": null, "finished_at": null}),
    );
    let rollout = Rollout {
        app: &app,
        id: text(&first["id"]).to_owned(),
    };
    assert_eq!(
        started[0].header("location"),
        Some(&*format!("{API}/rollouts/{}", rollout.id))
    );
    assert!(
        refused[0]
            .refused(409, "conflict")
            .contains(&format!("rollout {}", rollout.id))
    );
    rollout.settles("canary", counts(0, 1, 0, 0, 0)).await;
    let onward = || {
        request(
            &app,
            BAD_START,
            json!({"from": first["to"], "max_failures": 0}),
        )
    };
    onward().await.refused(409, "conflict");

    rollout.act("cancel").await.expect(200);
    let second = onward().await.expect(201);
    rollout.act("revert").await.refused(409, "conflict");
    rollout.act("resume").await.refused(409, "conflict");
    let listed = app
        .pages("/rollouts?page_size=1", "rollouts")
        .await
        .concat();
    assert_eq!(column(&listed, "id"), [text(&second["id"]), &rollout.id]);
}

#[tokio::test]
async fn a_rollout_is_refused_or_waits_beside_a_replica_of_the_first_release() {
    let app = app().await;
    let games = games(&app, 2).await;
    let rollout = start(&app, GOOD, json!({"canary": 1})).await;
    rollout.settles("canary", counts(1, 1, 0, 0, 0)).await;

    app.older_replica_arrives().await;

    let other = request(&app, BAD_START, json!({"from": BAD_TURNS})).await;
    assert!(other.refused(409, "conflict").contains("0.1.0"));
    rollout.act("promote").await.refused(409, "conflict");
    games[0].play_turn().await;
    until("a step that is overdue", async || {
        app.count("rollouts WHERE advance_at < now() - interval '2 s'")
            .await
            == 1
    })
    .await;
    assert_eq!(version_of(&games[1]).await, VERSION);
    app.older_replica_falls_silent().await;
    rollout.settles("succeeded", counts(0, 1, 1, 0, 0)).await;
}

#[tokio::test]
async fn a_rollout_that_cannot_be_read_is_listed_and_left_alone() {
    let app = app().await;
    app.running_game("g").await;
    let rollout = start(&app, GOOD, json!({})).await;

    app.sql("UPDATE rollouts SET state = 'newer'").await;

    assert_eq!(rollout.read().await["unreadable"], json!(["state"]));
    rollout.act("cancel").await.refused(409, "conflict");
    let other = start(&app, BAD_START, json!({"from": BAD_TURNS})).await;
    other.settles("succeeded", counts(0, 0, 0, 0, 0)).await;
    assert_eq!(app.count("rollouts WHERE state = 'newer'").await, 1);
}
