//! The engine version registry.

use crate::support::*;

#[tokio::test]
async fn a_version_is_created_changed_deprecated_and_removed_with_an_audit_row_each() {
    let app = TestApp::start().await;
    let path = "/engine-versions/2.0.0";

    let body = json!({"version": "v2.0.0", "image_ref": "game"});
    let create = app.post("/engine-versions").header("x-request-id", "req-1");
    let created = create.json(body).await.expect(201);
    assert_fields(
        created.clone(),
        json!({"version": "2.0.0", "image_ref": "game", "status": "active"}),
    );
    assert_eq!(created["options"], json!({}));
    assert_eq!(
        app.get("/engine-versions/v2.0.0").await.expect(200),
        created
    );

    let change = json!({"image_ref": "game:2", "options": {"fast": true}});
    let changed = app.patch(path).json(change.clone()).await.expect(200);
    assert!(time(&changed["updated_at"]) > time(&created["updated_at"]));
    assert_fields(changed, change);
    let resolved = app.get(&format!("{path}/image-ref")).await.expect(200);
    assert_eq!(resolved, json!({"image_ref": "game:2"}));

    app.delete(path).await.expect(204);
    assert_eq!(app.get(path).await.expect(200)["status"], "deprecated");
    app.delete(path).query("hard", "true").await.expect(204);
    app.get(path).await.refused(404, "engine_version_not_found");

    let row =
        |kind: &str| json!({"op_kind": kind, "op_source": "admin_rest", "outcome": "success"});
    let audit = app.audit("2.0.0").await;
    assert_eq!(audit[0]["source_ref"], "req-1");
    let kinds = ["create", "update", "deprecate", "delete"];
    assert_fields(
        audit,
        json!(kinds.map(|kind| row(&format!("engine_version_{kind}")))),
    );
}

#[tokio::test]
async fn a_version_cannot_be_created_twice_under_either_spelling() {
    let app = TestApp::start().await;

    app.add_version("1.4.2").await.refused(409, "conflict");
    app.add_version("v1.4.2").await.refused(409, "conflict");

    let list = app.get("/engine-versions").await.expect(200);
    assert_fields(list, json!({"versions": [{"image_ref": IMAGE}]}));
}

#[tokio::test]
async fn every_route_says_when_a_version_is_unknown() {
    let app = TestApp::start().await;
    let path = "/engine-versions/9.9.9";

    for request in [
        app.get(path),
        app.get(&format!("{path}/image-ref")),
        app.patch(path).json(json!({"status": "active"})),
        app.delete(path),
        app.delete(path).query("hard", "true"),
        app.game("g")
            .register_with("target_engine_version", "9.9.9"),
    ] {
        request.await.refused(404, "engine_version_not_found");
    }
    assert_eq!(app.count("jobs").await, 0);
}

#[tokio::test]
async fn a_deprecated_version_starts_nothing_new_while_its_games_play_on() {
    let app = TestApp::start().await;
    let game = app.running_game("old").await;
    app.add_version("1.4.3").await.expect(201);
    app.delete("/engine-versions/1.4.2").await.expect(204);
    app.delete("/engine-versions/1.4.3").await.expect(204);

    for request in [
        app.get("/engine-versions/1.4.2/image-ref"),
        app.game("new").register(),
        game.patch("1.4.3"),
    ] {
        let message = request.await.refused(404, "engine_version_not_found");
        assert!(message.contains("deprecated"), "{message}");
    }
    game.play_turn().await;

    let revive = app.patch("/engine-versions/1.4.2");
    revive.json(json!({"status": "active"})).await.expect(200);
    app.game("new").register().await.expect(200);
}

#[tokio::test]
async fn a_version_can_be_removed_only_when_all_its_games_have_finished() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let remove = || app.delete("/engine-versions/1.4.2").query("hard", "true");

    remove().await.refused(409, "engine_version_in_use");
    app.engine.set_rules("g", Rules::TurnLimit(1)).unwrap();
    game.play_turn().await;

    remove().await.expect(204);
}

#[tokio::test]
async fn versions_are_listed_by_status_and_in_pages() {
    let app = TestApp::start().await;
    for version in ["1.4.3", "1.4.4", "1.4.5"] {
        app.add_version(version).await.expect(201);
    }
    app.delete("/engine-versions/1.4.4").await.expect(204);

    let active = app
        .pages("/engine-versions?status=active&page_size=2", "versions")
        .await;
    let deprecated = app
        .pages("/engine-versions?status=deprecated", "versions")
        .await;

    assert_fields(
        active,
        json!([[{"version": "1.4.2"}, {"version": "1.4.3"}], [{"version": "1.4.5"}]]),
    );
    assert_fields(deprecated, json!([[{"version": "1.4.4"}]]));
    app.get("/engine-versions?status=old")
        .await
        .invalid("status");
}

#[tokio::test]
async fn options_keep_numbers_that_no_float_can_hold() {
    let app = TestApp::start().await;
    let numbers = [
        "123456789012345678901234567890",
        "0.1000000000000000000000001",
    ];
    let options = format!(r#"{{"seed": {}, "rates": [{}]}}"#, numbers[0], numbers[1]);
    let body = format!(r#"{{"version": "2.0.0", "image_ref": "game", "options": {options}}}"#);

    let created = app.post("/engine-versions").body(body).await;
    let read = app.get("/engine-versions/2.0.0").await;

    for reply in [created.text(), read.text()] {
        assert!(
            numbers.iter().all(|number| reply.contains(number)),
            "{reply}"
        );
    }
}

#[tokio::test]
async fn a_bad_version_is_refused_with_the_field_named() {
    let app = TestApp::start().await;
    let flaws = [
        ("version", json!("1.4")),
        ("version", json!(12)),
        ("image_ref", json!("")),
        ("image_ref", json!("Not An Image")),
        ("image_ref", json!("game:é")),
        ("options", json!([1])),
        ("options", json!({"name": "a\0b"})),
        ("colour", json!("red")),
    ];
    for (field, value) in flaws {
        let mut body = json!({"version": "2.0.0", "image_ref": "game"});
        body[field] = value.clone();
        app.post("/engine-versions").json(body).await.invalid(field);
        let change = app.patch("/engine-versions/1.4.2");
        change.json(json!({field: value})).await.invalid(field);
    }
    app.get("/engine-versions/latest").await.invalid("version");

    assert_eq!(app.count("engine_versions").await, 1);
    assert_eq!(app.count("operation_log").await, 1);
}
