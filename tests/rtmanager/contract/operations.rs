//! Start, stop, restart, patch, cleanup and the list.

use gamemaster_clients::runtime_manager::failure;
use gamemaster_entities::values::StopReason;
use reqwest::Method;

use crate::rtmanager::support::*;

on_every_manager!(
    an_unknown_game_is_not_found_by_any_route,
    a_malformed_body_is_refused_and_changes_nothing,
    a_restart_and_a_patch_change_the_container_and_keep_the_endpoint,
    a_patch_stays_within_its_minor_version,
    a_stop_keeps_the_container_until_a_cleanup_and_a_restart_follows_either,
    the_list_is_filtered_and_paged,
    the_client_reads_every_answer,
);

async fn an_unknown_game_is_not_found_by_any_route(host: &Host) {
    host.boot(&[]).await;
    let (game, image) = (host.runtime("g"), host.image(VERSION).await);

    for request in [
        game.read(),
        game.stop(),
        game.restart(),
        game.patch(&image),
        game.cleanup(),
    ] {
        request.await.refused(404, "runtime_not_found");
    }
    game.post("explode").await.refused(404, "not_found");
}

async fn a_malformed_body_is_refused_and_changes_nothing(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    let before = game.record().await;

    for (action, body, culprit) in [
        ("start", json!({}), "image_ref"),
        ("patch", json!({"image_ref": 12}), "image_ref"),
        ("patch", json!({"image_ref": ""}), "image_ref"),
        ("restart", json!({"image_ref": IMAGE}), "image_ref"),
        ("stop", json!({"reason": "bored"}), "orphan_cleanup"),
        ("stop", json!({"reason": "timeout", "now": true}), "now"),
    ] {
        game.post(action).json(body).await.invalid(culprit);
    }

    assert_eq!(game.record().await, before);
}

async fn a_restart_and_a_patch_change_the_container_and_keep_the_endpoint(host: &Host) {
    host.boot(&[]).await;
    let (game, next) = (host.started("g").await, host.image("1.4.3").await);
    let first = game.record().await;
    let image = text(&first["image_ref"]);
    assert_eq!(game.start(image).await.expect(200), first);
    game.start(&next).await.refused(409, "conflict");

    let second = game.restart().await.expect(200);
    let third = game.patch(&next).await.expect(200);

    for (old, new, image) in [(&first, &second, image), (&second, &third, &next)] {
        assert_ne!(new["container_id"], old["container_id"]);
        assert!(time(&new["started_at"]) > time(&old["started_at"]));
        assert_fields(
            new.clone(),
            json!({"status": "running", "image_ref": image, "stopped_at": null,
                   "engine_endpoint": first["engine_endpoint"], "created_at": first["created_at"]}),
        );
    }
    assert_eq!(game.record().await, third);
}

async fn a_patch_stays_within_its_minor_version(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    let before = game.record().await;

    for (tag, code) in [
        ("1.5.2", "semver_patch_only"),
        ("latest", "image_ref_not_semver"),
    ] {
        game.patch(&host.image(tag).await).await.refused(422, code);
    }

    assert_eq!(game.record().await, before);
}

async fn a_stop_keeps_the_container_until_a_cleanup_and_a_restart_follows_either(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    let container = game.container().await;
    game.cleanup().await.refused(409, "conflict");

    for _ in 0..2 {
        let stopped = game.stop().await.expect(200);
        assert!(time(&stopped["stopped_at"]) > time(&stopped["started_at"]));
        assert_fields(
            stopped,
            json!({"status": "stopped", "container_id": container}),
        );
    }
    assert_eq!(game.restart().await.expect(200)["status"], "running");

    game.stop().await.expect(200);
    assert_fields(
        game.cleanup().await.expect(200),
        json!({"status": "removed", "container_id": null}),
    );
    assert_fields(
        game.restart().await.expect(200),
        json!({"status": "running", "removed_at": null}),
    );
}

async fn the_list_is_filtered_and_paged(host: &Host) {
    host.boot(&[]).await;
    let (b, a) = (host.started("b").await, host.started("a").await);
    let stopped = b.stop().await.expect(200);
    let list = |query: &str| host.call(Method::GET, &format!("/runtimes?{query}"));

    let first = list("page_size=1").await.expect(200);
    let second = list("page_size=1").query("page_token", text(&first["next_page_token"]));

    assert_eq!(first["runtimes"], json!([a.record().await]));
    assert_eq!(second.await.expect(200), json!({"runtimes": [stopped]}));
    assert_eq!(
        list("status=stopped").await.expect(200),
        json!({"runtimes": [stopped]})
    );
    for (name, value) in [("status", "idle"), ("page_size", "0"), ("page_token", "x")] {
        list(&format!("{name}={value}")).await.invalid(name);
    }
}

async fn the_client_reads_every_answer(host: &Host) {
    host.boot(&[]).await;
    let (game, next) = (host.started("g").await, host.image("1.4.3").await);
    let (client, id) = (host.client(), game.id.parse().unwrap());

    let first = client.record(&id).await.unwrap();
    let restarted = client.restart(&id).await.unwrap();
    let patched = client.patch(&id, &next.parse().unwrap()).await.unwrap();
    let stopped = client.stop(&id, StopReason::Finished).await.unwrap();

    assert!(first.is_running() && restarted.is_running() && !stopped.is_running());
    assert_ne!(first.container_id, restarted.container_id);
    assert_eq!(patched.image_ref, Some(next));
    assert_eq!(stopped.container_id, Some(game.container().await));
    let unknown = host.runtime("unknown").id.parse().unwrap();
    let refusal = failure(&client.record(&unknown).await.unwrap_err());
    assert!(refusal.message.contains("runtime_not_found"), "{refusal}");
}
