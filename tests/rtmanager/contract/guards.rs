//! What is meant for an engine, and the guards that keep a restart from overriding that.

use gamemaster_clients::runtime_manager::{DesiredStatus, Guards, ReplaceError};

use crate::rtmanager::support::*;

on_every_manager!(
    every_stop_on_request_is_recorded_and_published_and_no_other_stop_is,
    a_guard_that_does_not_hold_changes_nothing,
    a_guard_names_a_container_that_has_ended_or_vanished,
    the_client_tells_a_failed_guard_from_an_unknown_game,
    a_repeated_patch_gets_the_first_answer_and_changes_nothing,
);

async fn every_stop_on_request_is_recorded_and_published_and_no_other_stop_is(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    let meant_to_run = json!({"desired_status": "running", "stop_reason": null,
                              "stop_requested_at": null, "replacing": false});
    assert_fields(game.restart().await.expect(200), meant_to_run.clone());
    game.kill().await;
    assert_fields(game.record().await, meant_to_run.clone());

    let without_engine = game.post("stop").json(json!({"reason": "timeout"}));
    let first = without_engine.await.expect(200);
    let repeated = game.stop().await.expect(200);
    assert_fields(game.restart().await.expect(200), meant_to_run);
    let with_engine = game.stop().await.expect(200);

    assert!(time(&repeated["stop_requested_at"]) > time(&first["stop_requested_at"]));
    for (record, reason) in [(first, "timeout"), (with_engine, "admin_request")] {
        assert_fields(
            record,
            json!({"status": "stopped", "desired_status": "stopped", "stop_reason": reason}),
        );
    }
    let started = json!({"event_type": "container_started"});
    let stopped =
        |reason| json!({"event_type": "container_stopped", "details": {"reason": reason}});
    assert_fields(
        game.health().await,
        json!([started, started, {"event_type": "container_exited"}, stopped("timeout"),
               stopped("admin_request"), started, stopped("admin_request")]),
    );
}

async fn a_guard_that_does_not_hold_changes_nothing(host: &Host) {
    host.boot(&[]).await;
    let (game, next) = (host.started("g").await, host.image("1.4.3").await);
    let replaced = game.container().await;
    game.guarded_restart(&replaced).await.expect(200);
    let refuses = async |name: &str, value: &str| {
        let before = game.record().await;
        for request in [game.restart(), game.patch(&next)] {
            let reply = request.query(name, value).await;
            let message = reply.refused(412, "precondition_failed");
            assert!(message.contains(name), "{message}");
        }
        assert_eq!(game.record().await, before);
    };

    refuses("if_container_id", &replaced).await;
    refuses("if_container_id", "").await;
    game.stop().await.expect(200);
    refuses("if_desired_status", "running").await;
    game.cleanup().await.expect(200);
    refuses("if_desired_status", "running").await;

    let misspelt = game.restart().query("if_desired_status", "runing");
    misspelt.await.invalid("if_desired_status");
    assert_eq!(game.health().await.len(), 3);
}

async fn a_guard_names_a_container_that_has_ended_or_vanished(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    let killed = game.container().await;
    game.kill().await;
    assert_eq!(game.container().await, killed);
    game.guarded_restart(&killed).await.expect(200);

    for names_it in [true, false] {
        let vanished = game.container().await;
        game.lose_container().await;
        assert_fields(
            game.record().await,
            json!({"container_id": null, "desired_status": "running"}),
        );
        let older = game.guarded_restart(&killed).await;
        older.refused(412, "precondition_failed");
        let named = if names_it { vanished.as_str() } else { "" };
        game.guarded_restart(named).await.expect(200);
    }
}

async fn the_client_tells_a_failed_guard_from_an_unknown_game(host: &Host) {
    host.boot(&[]).await;
    let (game, next) = (host.started("g").await, host.image("1.4.3").await);
    let (client, id) = (host.client(), game.id.parse().unwrap());
    let unknown = host.runtime("unknown").id.parse().unwrap();
    let first = client.find(&id).await.unwrap().unwrap();
    assert_eq!(first.desired_status, Some(DesiredStatus::Running));
    let guards = Guards::meant_to_run().container(first.container_id.as_deref());

    let second = client.restart_if(&id, &guards).await.unwrap();
    let stale = client
        .patch_if(&id, &next.parse().unwrap(), &guards, "k")
        .await;
    let lost = client.restart_if(&unknown, &guards).await;

    assert!(matches!(stale, Err(ReplaceError::PreconditionFailed(_))));
    assert!(matches!(lost, Err(ReplaceError::UnknownGame(_))));
    assert_eq!(client.list().await.unwrap(), [second]);
    assert_eq!(client.find(&unknown).await.unwrap(), None);
    assert_eq!(client.logs(&unknown, 5).await.unwrap(), None);
    let logs = client.logs(&id, 5).await.unwrap().unwrap();
    assert_eq!(logs.last_exit, None);
}

#[tokio::test]
async fn the_client_follows_pages_and_reads_the_records_of_release_0_1_0() {
    let host = Host::with_double().await;
    for number in 0..2001 {
        host.runtime_manager.runtime(&format!("g{number}"));
    }
    host.runtime_manager.answer_as_0_1_0(true);
    let (client, id) = (host.client(), "g7".parse().unwrap());

    let records = client.list().await.unwrap();

    assert_eq!(records.len(), 2001);
    assert!(records.iter().all(|record| record.desired_status.is_none()));
    assert_eq!(client.logs(&id, 5).await.unwrap(), None);
}

async fn a_repeated_patch_gets_the_first_answer_and_changes_nothing(host: &Host) {
    host.boot(&[]).await;
    let (game, next) = (host.started("g").await, host.image("1.4.3").await);
    let bad = host.image_of(Flavour::Flawed("bad-start"), "1.4.4").await;
    let patch = |image, key| game.patch(image).header("idempotency-key", key);

    let first = patch(&next, "one").await.expect(200);
    assert_eq!(
        patch(&next, "one").await.expect(200)["container_id"],
        first["container_id"]
    );
    let failure = patch(&bad, "two")
        .await
        .refused(502, "container_start_failed");
    game.restart().await.expect(200);
    assert_eq!(
        patch(&bad, "two")
            .await
            .refused(502, "container_start_failed"),
        failure
    );

    assert_eq!(game.record().await["status"], "running");
    assert_eq!(game.notices().await.len(), usize::from(!host.is_double()));
}
