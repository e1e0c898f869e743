//! Engines that the kernel kills at their memory limit.

use reqwest::Method;

use super::support::*;

on_docker!(
    running_out_of_memory_is_told_from_an_exit,
    the_event_log_gives_the_cause_that_an_inspection_lacks,
    a_kill_without_a_cause_fails_a_start_whose_timeout_passes_in_the_wait_for_one,
);

async fn running_out_of_memory_is_told_from_an_exit(host: &Host) {
    host.boot(&[]).await;

    let game = killed_for_memory(host).await;

    assert_reported(&game).await;
}

async fn the_event_log_gives_the_cause_that_an_inspection_lacks(host: &Host) {
    // As if the exit had come before the news of the kill.
    let relay = Relay::replacing("OOMKilled", "OOMHidden").install(host);
    host.boot(&[]).await;

    let game = killed_for_memory(host).await;

    assert_reported(&game).await;
    assert!(relay.has_replaced());
}

async fn a_kill_without_a_cause_fails_a_start_whose_timeout_passes_in_the_wait_for_one(
    host: &Host,
) {
    let game = host.runtime("g");
    Relay::replacing(r#""ExitCode":2,"Error""#, r#""ExitCode":137,"Err""#)
        .holding_the_start_of(&game.id)
        .install(host);
    host.boot(&[("ENGINE_START_TIMEOUT", "100ms")]).await;

    let start = game.start(&host.image_of(Flavour::Broken, VERSION).await);

    let message = start.await.refused(502, "container_start_failed");
    assert!(message.contains("exited with code 137"), "{message}");
}

async fn assert_reported(game: &Runtime<'_>) {
    game.becomes("stopped").await;
    assert_fields(
        game.health().await,
        json!([{}, {"event_type": "container_oom", "details": {"exit_code": 137}}]),
    );
}

/// A game whose engine has run out of memory, as Docker itself says. Now and then Docker misses
/// the cause of such a kill, and then another engine has to die.
async fn killed_for_memory(host: &Host) -> Runtime<'_> {
    let limit = json!({"Labels": {"com.galaxy.memory": "24m"}});
    let share = host.docker().unwrap();
    let image = share.publish("small", VERSION, limit).await;
    for name in ["first", "second", "third", "fourth", "fifth"] {
        let game = host.runtime(name);
        game.start(&image).await.expect(200);
        let container = game.container().await;
        fill_memory(&game).await;
        assert_eq!(docker(&["wait", &container]).await, "137");
        if inspect(&container).await["State"]["OOMKilled"] == true {
            return game;
        }
    }
    panic!("Docker saw none of five engines run out of memory");
}

/// The sandbox engine keeps the bodies of its last hundred calls.
pub(super) async fn fill_memory(game: &Runtime<'_>) {
    let url = format!("http://{}/api/v1/command", game.engine_addr().await);
    let client = reqwest::Client::builder().tls_certs_only([]).no_proxy();
    let client = client.build().unwrap();
    for _ in 0..20 {
        let call = client.request(Method::PUT, &url).body(vec![b' '; 15 << 20]);
        if in_time("the engine", call.send()).await.is_err() {
            break;
        }
    }
}
