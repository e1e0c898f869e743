//! Engines that die, freeze or crash at their start, and the evidence that they leave.

use crate::rtmanager::support::*;

on_every_manager!(
    the_output_of_a_dead_engine_is_published_and_outlives_its_container,
    a_failed_restart_leaves_the_game_meant_to_run_and_keeps_the_output,
    a_frozen_engine_is_replaced_without_waiting_out_the_stop_timeout,
);

const GREETING: &str = "listening on http://";

async fn the_output_of_a_dead_engine_is_published_and_outlives_its_container(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    let before = game.record().await;
    let output = game.writes(GREETING).await;
    assert_eq!(game.logs().await.expect(200)["last_exit"], Value::Null);

    game.kill().await;

    assert_fields(
        game.reports("container_exited").await,
        json!({"details": {"exit_code": 137, "output": output}}),
    );
    let exit = json!({"container_id": before["container_id"], "image_ref": before["image_ref"],
                      "cause": "exited", "exit_code": 137, "output": output});
    let logs = game.logs().await.expect(200);
    assert!(time(&logs["last_exit"]["ended_at"]) > time(&before["started_at"]));
    assert_fields(logs.clone(), json!({"output": output, "last_exit": exit}));
    game.restart().await.expect(200);
    assert_eq!(
        game.logs().await.expect(200)["last_exit"],
        logs["last_exit"]
    );

    for tail in ["0", "-1", "10001", "all"] {
        game.logs().query("tail", tail).await.invalid("tail");
    }
    let unknown = host.runtime("unknown").logs().await;
    unknown.refused(404, "runtime_not_found");
}

async fn a_failed_restart_leaves_the_game_meant_to_run_and_keeps_the_output(host: &Host) {
    host.boot(&[]).await;
    let game = host.runtime("g");
    let image = host.image_of(Flavour::Switchable, VERSION).await;
    game.start(&image).await.expect(200);
    let container = game.container().await;
    game.crash_at_start(true);

    // The first try replaces an engine that runs, and the second one that has ended.
    for _ in 0..2 {
        let reply = game.guarded_restart(&container).await;
        reply.refused(502, "container_start_failed");
        assert_fields(
            game.record().await,
            json!({"status": "stopped", "desired_status": "running", "replacing": false,
                   "container_id": container, "image_ref": image}),
        );
    }

    let logs = game.logs().await.expect(200);
    assert!(text(&logs["output"]).starts_with("error: "), "{logs}");
    let exit = json!({"exit_code": 2, "output": logs["output"]});
    assert_fields(logs["last_exit"].clone(), exit.clone());
    assert_eq!(logs["last_exit"]["cause"], "start_failed");
    let last_line = game.logs().query("tail", "1").await.expect(200);
    let last_line: Vec<_> = text(&last_line["output"]).lines().collect();
    assert_eq!(last_line, [text(&logs["output"]).lines().last().unwrap()]);
    let exited =
        json!({"event_type": "container_exited", "container_id": container, "details": exit});
    assert_fields(game.health().await, json!([{}, exited, exited]));
    assert_fields(game.notices().await, json!([]));

    game.crash_at_start(false);
    game.guarded_restart(&container).await.expect(200);
}

async fn a_frozen_engine_is_replaced_without_waiting_out_the_stop_timeout(host: &Host) {
    // This is longer than a test waits for a reply.
    host.boot(&[("CONTAINER_STOP_TIMEOUT_SECONDS", "600")])
        .await;
    let game = host.runtime("g");
    let image = host.image_of(Flavour::Stubborn, VERSION).await;
    game.start(&image).await.expect(200);
    let frozen = game.container().await;
    game.freeze().await;

    game.guarded_restart(&frozen).await.expect(200);

    let exit = game.logs().await.expect(200)["last_exit"].take();
    assert!(text(&exit["output"]).contains(GREETING), "{exit}");
    assert_fields(
        exit,
        json!({"container_id": frozen, "cause": "unresponsive"}),
    );
}
