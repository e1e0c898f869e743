//! What is meant for an engine, through crashes, lost leases and a manager of release 0.1.0.

use super::support::*;

on_processes!(
    a_stop_that_a_crash_cuts_off_is_no_death,
    a_restart_that_lost_its_lease_does_not_undo_a_stop,
    the_record_shows_no_end_while_an_engine_without_a_folder_answers,
    only_a_restart_that_names_its_container_fails_without_a_notification,
    the_log_of_release_0_1_0_says_what_was_meant_before_and_after_the_migration,
);
on_docker!(a_container_that_is_started_by_hand_undoes_no_stop);

async fn a_stop_that_a_crash_cuts_off_is_no_death(host: &Host) {
    host.boot(&[("CONTAINER_STOP_TIMEOUT_SECONDS", "600")])
        .await;
    let game = host.runtime("g");
    let image = host.image_of(Flavour::Stubborn, VERSION).await;
    game.start(&image).await.expect(200);
    let container = game.container().await;
    let _unanswered = tokio::spawn(game.stop().status_if_answered());
    game.reaches(json!({"status": "running", "desired_status": "stopped"}))
        .await;

    host.manager().kill();
    host.redis::<()>(&["DEL", &game.lease_key()]).await;
    host.signal_container(&container, Signal::SIGKILL).await;
    host.boot(&[]).await;

    game.becomes("stopped").await;
    assert_fields(
        game.health().await,
        json!([{}, {"event_type": "container_stopped", "details": {"reason": "admin_request"}}]),
    );
}

async fn a_restart_that_lost_its_lease_does_not_undo_a_stop(host: &Host) {
    host.boot(&[]).await;
    let game = host.runtime("g");
    let image = host.image_of(Flavour::Switchable, VERSION).await;
    game.start(&image).await.expect(200);
    game.kill().await;
    let hold = game.state_path().join("hold");
    std::fs::write(&hold, "").unwrap();
    let restart = game.guarded_restart(&game.container().await).spawn();
    game.reaches(json!({"status": "stopped", "replacing": true}))
        .await;

    host.redis::<()>(&["DEL", &game.lease_key()]).await;
    game.stop().await.expect(200);
    std::fs::remove_file(&hold).unwrap();

    restart.await.refused(502, "container_start_failed");
    assert_eq!(game.record().await["desired_status"], "stopped");
    assert!(!game.engine_listens().await);
}

async fn the_record_shows_no_end_while_an_engine_without_a_folder_answers(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    let folder = host.root().join(".engines").join(game.container().await);

    std::fs::remove_dir_all(folder).unwrap();

    let message = game.restart().await.refused(409, "conflict");
    assert!(message.contains("still answers"), "{message}");
    assert_eq!(game.record().await["status"], "running");
}

async fn only_a_restart_that_names_its_container_fails_without_a_notification(host: &Host) {
    host.boot(&[]).await;
    let game = host.runtime("g");
    let image = host.image_of(Flavour::Switchable, VERSION).await;
    game.start(&image).await.expect(200);
    game.crash_at_start(true);
    let guarded = |request: Request| request.query("if_desired_status", "running");

    for (request, notices) in [
        (game.guarded_restart(&game.container().await), 0),
        (guarded(game.restart()), 1),
        (game.restart(), 2),
        (guarded(game.patch(&image)), 3),
    ] {
        request.await.refused(502, "container_start_failed");
        assert_eq!(game.notices().await.len(), notices);
    }
}

async fn a_container_that_is_started_by_hand_undoes_no_stop(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    let stopped = game.stop().await.expect(200);

    docker(&["start", text(&stopped["container_id"])]).await;

    assert_eq!(game.becomes("running").await["desired_status"], "stopped");
    let started = game.start(text(&stopped["image_ref"])).await.expect(200);
    assert_fields(
        started,
        json!({"desired_status": "running", "container_id": stopped["container_id"]}),
    );
}

/// Rows of the log, as `op_kind`, `op_source`, `source_ref`, `stop_reason` and `outcome`.
const START: &str = "'start', 'lobby_stream', '1-0', NULL, 'success'";
const STOP: &str = "'stop', 'lobby_stream', '2-0', 'cancelled', 'success'";
const FAILED_STOP: &str = "'stop', 'gm_rest', 'r', 'timeout', 'failure'";
const STOP_OF_A_RESTART: &str = "'stop', 'gm_rest', 'r', NULL, 'success'";
const START_OF_A_RESTART: &str = "'start', 'gm_rest', 'r', NULL, 'success'";
const EXIT: &str = "'observed_exited', 'auto_reconcile', NULL, NULL, 'success'";

async fn the_log_of_release_0_1_0_says_what_was_meant_before_and_after_the_migration(host: &Host) {
    let histories: [(&str, &[&str], bool); 8] = [
        ("died", &[START, EXIT], true),
        ("stopped", &[START, STOP], false),
        ("died-then-stopped", &[START, EXIT, STOP], false),
        ("stop-failed", &[START, FAILED_STOP, EXIT], true),
        ("restart-failed", &[START, STOP_OF_A_RESTART], true),
        ("revived", &[START, STOP, START_OF_A_RESTART, EXIT], true),
        ("start-read-again", &[START, STOP, START], false),
        (
            "stop-read-again",
            &[START, STOP, START_OF_A_RESTART, STOP],
            true,
        ),
    ];
    let write = async |id: &str, rows: &[&str]| {
        let log = rows.iter().map(|row| {
            format!(
                "INSERT INTO rtmanager.operation_log (op_kind, op_source, source_ref, stop_reason,
                     outcome, game_id, started_at, finished_at) VALUES ({row}, '{id}', now(), now());"
            )
        });
        host.sql(&format!(
            "INSERT INTO rtmanager.runtime_records VALUES ('{id}', 'stopped', 'c', '{IMAGE}', '', '',
                 false, false, now(), now(), now(), NULL, now()); {}",
            log.collect::<String>()
        ))
        .await;
    };
    host.sql(concat!(
        "CREATE SCHEMA rtmanager;",
        include_str!("../../crates/rtmanager/src/store/migrations/m0001_init.sql"),
        "CREATE TABLE seaql_migrations (version varchar PRIMARY KEY, applied_at bigint NOT NULL);
         INSERT INTO seaql_migrations VALUES ('m0001_init', 0)"
    ))
    .await;
    for (name, rows, _) in histories {
        write(&format!("before-{name}"), rows).await;
    }
    write("log-emptied", &[]).await;

    host.boot(&[]).await;
    for (name, rows, _) in histories {
        write(&format!("after-{name}"), rows).await;
    }

    let record = async |id: String| Runtime { host, id }.record().await;
    for (name, _, is_meant_to_run) in histories {
        for period in ["before", "after"] {
            let record = record(format!("{period}-{name}")).await;
            assert_eq!(
                record["stop_requested_at"].is_null(),
                is_meant_to_run,
                "{record}"
            );
            assert_fields(
                record,
                match is_meant_to_run {
                    true => json!({"desired_status": "running", "stop_reason": null}),
                    false => json!({"desired_status": "stopped", "stop_reason": "cancelled"}),
                },
            );
        }
    }
    assert_eq!(
        record("log-emptied".into()).await["desired_status"],
        "stopped"
    );
}
