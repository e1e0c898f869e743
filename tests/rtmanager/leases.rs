//! One operation at a time per game, and no operation depends on its caller.

use super::support::*;

on_every_driver!(
    a_long_operation_keeps_its_lease_and_outlives_its_caller,
    a_lease_that_has_passed_to_another_holder_is_left_alone,
    a_shutdown_lets_an_operation_end_and_leaves_the_engines_running,
);

/// A game whose stop takes the whole stop timeout.
async fn stubborn<'a>(host: &'a Host, settings: &[(&str, &str)]) -> Runtime<'a> {
    host.configure(&[("CONTAINER_STOP_TIMEOUT_SECONDS", "4")]);
    host.boot(settings).await;
    let game = host.runtime("g");
    game.start(&host.image_of(Flavour::Stubborn, VERSION).await)
        .await
        .expect(200);
    game
}

async fn leased_for(game: &Runtime<'_>, purpose: &str) {
    let ours = |holder: String| holder.starts_with(purpose);
    until("the lease to be taken", async || {
        game.lease().await.is_some_and(ours)
    })
    .await;
}

async fn a_long_operation_keeps_its_lease_and_outlives_its_caller(host: &Host) {
    let game = stubborn(host, &[("GAME_LEASE_TTL", "3s")]).await;
    let next = host.image("1.4.3").await;

    let caller = tokio::spawn(game.patch(&next).into_future());
    leased_for(&game, "patch").await;
    caller.abort();

    let message = game.stop().await.refused(409, "conflict");
    assert!(message.contains("patch"), "{message}");
    until("the patch to end", async || game.lease().await.is_none()).await;
    assert_eq!(game.running_image().await, next);
    let patch = game.log().await.pop().unwrap();
    assert_fields(
        patch.clone(),
        json!({"op_kind": "patch", "outcome": "success"}),
    );
    assert!(time(&patch["finished_at"]) - time(&patch["started_at"]) >= TimeDelta::seconds(4));
}

async fn a_lease_that_has_passed_to_another_holder_is_left_alone(host: &Host) {
    let game = stubborn(host, &[]).await;
    let old = game.container().await;

    let restart = game.restart().spawn();
    leased_for(&game, "restart").await;
    host.redis::<()>(&["SET", &game.lease_key(), "stop:another"])
        .await;

    let message = restart.await.refused(409, "conflict");
    assert!(message.contains("lease was lost"), "{message}");
    assert_eq!(game.lease().await.as_deref(), Some("stop:another"));
    assert_eq!(host.redis::<i64>(&["PTTL", &game.lease_key()]).await, -1);
    assert_eq!(host.containers().await, [old]);
}

async fn a_shutdown_lets_an_operation_end_and_leaves_the_engines_running(host: &Host) {
    let game = stubborn(host, &[]).await;
    let next = host.image("1.4.3").await;
    let patch = game.patch(&next).spawn();
    leased_for(&game, "patch").await;

    host.manager().signal(Signal::SIGTERM);

    let patched = patch.await.expect(200);
    assert!(host.manager().exited().await.success());
    assert_eq!(game.health().await.len(), 2);
    host.boot(&[]).await;
    assert_eq!(game.start(&next).await.expect(200), patched);
    assert_eq!(game.running_image().await, next);
    game.stop().await.expect(200);
    assert!(!game.engine_listens().await);
}
