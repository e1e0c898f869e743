//! Start and stop jobs from the Lobby's streams.

use super::support::*;

on_every_driver!(
    each_job_gets_a_result_and_a_repeated_one_does_nothing,
    jobs_wait_in_order_for_a_manager_that_is_down,
    an_entry_that_is_read_again_repeats_its_result_and_not_its_work,
    a_bad_entry_gets_a_failure_and_stops_nothing,
    a_job_waits_for_its_busy_game_and_holds_up_no_other,
    jobs_are_taken_again_after_redis_has_restarted,
);

const START_OFFSET: &str = "rtmanager:stream_offsets:start_jobs";

async fn offset_reaches(host: &Host, key: &str, entry: &str) {
    let offset = async || host.redis::<Option<String>>(&["GET", key]).await;
    until("the offset", async || {
        offset().await.as_deref() == Some(entry)
    })
    .await;
}

async fn each_job_gets_a_result_and_a_repeated_one_does_nothing(host: &Host) {
    host.boot(&[]).await;
    let (game, image) = (host.runtime("g"), host.image(VERSION).await);

    let entry = game.start_job(&image).await;
    host.results(1).await;
    let record = game.record().await;
    assert_eq!(game.running_image().await, image);
    game.start_job(&image).await;
    game.stop_job().await;
    game.stop_job().await;

    let result = |code| {
        json!({"game_id": game.id, "outcome": "success", "error_code": code, "error_message": "",
               "container_id": record["container_id"], "engine_endpoint": record["engine_endpoint"]})
    };
    assert_eq!(
        host.results(4).await,
        ["", "replay_no_op", "", "replay_no_op"].map(result)
    );
    assert!(!game.engine_listens().await);
    assert_fields(
        game.log().await,
        json!([{"op_source": "lobby_stream", "source_ref": entry}, {}, {"stop_reason": "cancelled"}, {}]),
    );
}

async fn jobs_wait_in_order_for_a_manager_that_is_down(host: &Host) {
    host.boot(&[]).await;
    let (done, game, image) = (
        host.runtime("done"),
        host.runtime("g"),
        host.image(VERSION).await,
    );
    offset_reaches(host, START_OFFSET, &done.start_job(&image).await).await;
    host.kill_idle_manager().await;

    // More than one read takes, so that the stop is at hand before its game's start.
    let filler = "for _ = 1, 200 do redis.call('XADD', KEYS[1], '*', 'game_id', '') end";
    host.redis::<()>(&["EVAL", filler, "1", START_JOBS]).await;
    game.start_job(&image).await;
    game.stop_job().await;
    host.boot(&[]).await;

    let mut results = host.results(203).await;
    results.retain(|result| result["game_id"] != "");
    let fresh = |id: &str| json!({"game_id": id, "outcome": "success", "error_code": ""});
    assert_fields(
        results,
        json!([fresh(&done.id), fresh(&game.id), fresh(&game.id)]),
    );
    assert_eq!(game.record().await["status"], "stopped");
}

async fn an_entry_that_is_read_again_repeats_its_result_and_not_its_work(host: &Host) {
    host.boot(&[]).await;
    let game = host.runtime("g");
    game.start_job("Not an image").await;
    offset_reaches(
        host,
        START_OFFSET,
        &game.start_job(&host.image(VERSION).await).await,
    )
    .await;
    game.stop().await.expect(200);
    host.kill_idle_manager().await;

    host.redis::<()>(&["DEL", START_OFFSET]).await;
    host.boot(&[]).await;

    let results = host.results(4).await;
    assert_eq!(
        column(&results, "error_code"),
        [
            "start_config_invalid",
            "",
            "start_config_invalid",
            "replay_no_op"
        ]
    );
    assert_eq!(game.record().await["status"], "stopped");
    assert_eq!(game.notices().await.len(), 1);
}

async fn a_bad_entry_gets_a_failure_and_stops_nothing(host: &Host) {
    host.boot(&[]).await;
    let image = &host.image(VERSION).await;
    let cases: [(&str, &[&str], &str, &str); 6] = [
        (
            START_JOBS,
            &["image_ref", image],
            "invalid_request",
            "game_id",
        ),
        (
            START_JOBS,
            &["game_id", "../out", "image_ref", image],
            "invalid_request",
            "game_id",
        ),
        (
            START_JOBS,
            &["game_id", "g"],
            "invalid_request",
            "image_ref",
        ),
        (
            START_JOBS,
            &["game_id", "g", "image_ref", "a b\0"],
            "start_config_invalid",
            "image_ref",
        ),
        (
            STOP_JOBS,
            &["game_id", "g", "reason", "bored"],
            "invalid_request",
            "orphan_cleanup",
        ),
        (
            STOP_JOBS,
            &["game_id", "g", "reason", "timeout"],
            "runtime_not_found",
            "game g",
        ),
    ];
    for (number, (stream, fields, code, cause)) in cases.into_iter().enumerate() {
        host.add_job(stream, fields).await;
        let result = host.results(number + 1).await.remove(number);
        assert!(text(&result["error_message"]).contains(cause), "{result}");
        assert_fields(result, json!({"outcome": "failure", "error_code": code}));
    }
    let not_utf8 = r"redis.call('XADD', KEYS[1], '*', '\255', '\254', 'game_id', '\253')";
    host.redis::<()>(&["EVAL", not_utf8, "1", START_JOBS]).await;
    assert_eq!(host.results(7).await[6]["error_code"], "invalid_request");

    host.runtime("good").start_job(image).await;
    assert_eq!(host.results(8).await[7]["outcome"], "success");
    assert!(!host.root().with_file_name("out").exists());
}

async fn a_job_waits_for_its_busy_game_and_holds_up_no_other(host: &Host) {
    host.boot(&[]).await;
    let (busy, other, image) = (
        host.runtime("busy"),
        host.runtime("other"),
        host.image(VERSION).await,
    );
    host.redis::<()>(&["SET", &busy.lease_key(), "patch:another"])
        .await;

    busy.start_job(&image).await;
    let last = other.start_job(&image).await;

    assert_fields(host.results(1).await, json!([{"game_id": other.id}]));
    assert_eq!(
        host.redis::<Option<String>>(&["GET", START_OFFSET]).await,
        None
    );
    host.redis::<()>(&["DEL", &busy.lease_key()]).await;
    assert_fields(
        host.results(2).await,
        json!([{}, {"game_id": busy.id, "outcome": "success"}]),
    );
    offset_reaches(host, START_OFFSET, &last).await;
}

async fn jobs_are_taken_again_after_redis_has_restarted(host: &Host) {
    host.boot(&[]).await;
    let (game, image) = (host.runtime("g"), host.image(VERSION).await);

    host.redis.kill().unwrap();
    game.start(&image).await.refused(503, "service_unavailable");
    host.redis.restart().unwrap();

    game.start_job(&image).await;
    assert_fields(
        host.results(1).await,
        json!([{"outcome": "success", "error_code": ""}]),
    );
}
