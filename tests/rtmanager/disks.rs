//! The engines' output and the operation log stay within their bounds.

use super::support::*;

// On Kubernetes it is the kubelet that bounds the output.
on_docker!(an_engines_output_is_bounded_and_its_end_is_kept);
on_processes!(an_engines_output_is_bounded_and_its_end_is_kept);

async fn an_engines_output_is_bounded_and_its_end_is_kept(host: &Host) {
    host.boot(&[("ENGINE_LOG_SIZE", "64k")]).await;
    let game = host.runtime("g");
    let image = host.image_of(Flavour::Switchable, VERSION).await;
    game.start(&image).await.expect(200);
    // The engine then writes 5,000 lines, or 500 kB, before it starts to listen.
    std::fs::write(game.state_path().join("chatter"), "").unwrap();

    game.restart().await.expect(200);

    let output = eventually("the output to be cut", async || {
        let logs = game.logs().query("tail", "10000").await.expect(200);
        let output = text(&logs["output"]).to_owned();
        (output.len() <= 64 << 10 && output.contains("listening on")).then_some(output)
    });
    assert!(output.await.contains("line 4999 "));
    let default = game.logs().await.expect(200);
    assert_eq!(text(&default["output"]).lines().count(), 100);
}

#[tokio::test]
async fn the_operation_log_is_pruned_and_a_job_that_it_has_forgotten_is_not_repeated() {
    let host = Host::with_processes().await;
    host.boot(&[
        ("CLEANUP_INTERVAL", "100ms"),
        ("OPERATION_LOG_RETENTION", "1h"),
    ])
    .await;
    let game = host.started("g").await;
    game.stop().await.expect(200);
    game.update("created_at = now() - interval '3 hours'").await;

    host.sql(
        "UPDATE rtmanager.operation_log SET finished_at = now() - interval '70 minutes'
         WHERE op_kind = 'start'",
    )
    .await;

    until("the old row to go", async || game.log().await.len() == 1).await;
    assert_fields(game.log().await, json!([{"op_kind": "stop"}]));
    let long_ago = (Utc::now() - TimeDelta::hours(3)).timestamp_millis();
    let job = ["game_id", &game.id, "image_ref", IMAGE];
    let add = ["XADD", START_JOBS, &format!("{long_ago}-0")];
    host.redis::<()>(&[&add[..], &job].concat()).await;
    assert_eq!(host.results(1).await[0]["error_code"], "replay_no_op");
    assert_eq!(game.record().await["desired_status"], "stopped");
}
