//! Two games must not be registered on one engine, or two schedules would turn it.

use futures_util::future::join_all;

use crate::support::*;

#[tokio::test]
async fn the_endpoint_of_a_live_game_is_refused_however_it_is_spelt() {
    let app = TestApp::start().await;
    app.running_game("first").await;
    let (endpoint, second) = (app.engine.endpoint("first"), app.game("second"));

    for spelling in [
        endpoint.clone(),
        format!("{endpoint}/"),
        format!("{endpoint}/x/.."),
        endpoint.replace("http", "HTTP"),
        endpoint.replace("127.0.0.1", "LocalHost"),
        endpoint.replace("first", "%66irst"),
    ] {
        let refusal = second.register_with("engine_endpoint", spelling).await;
        let message = refusal.refused(409, "conflict");
        assert!(message.contains("game first"), "{message}");
    }

    second.read().await.refused(404, "runtime_not_found");
    assert_eq!(app.engine.count("first", Op::Init), 1);
}

#[tokio::test]
async fn of_concurrent_registrations_on_one_engine_one_is_accepted() {
    let app = TestApp::start().await;
    let replicas = [app.replica(), app.add_replica().await];
    let register = |number: usize| {
        let game = app.game(&format!("g{number}"));
        let request = game.register_with("engine_endpoint", app.engine.endpoint("shared"));
        request.via(&replicas[number % 2]).spawn()
    };

    let replies = join_all((0..12).map(register)).await;

    let mut statuses: Vec<u16> = replies.iter().map(|reply| reply.status).collect();
    statuses.sort_unstable();
    assert_eq!(statuses, [[200].as_slice(), &[409; 11]].concat());
}

#[tokio::test]
async fn the_endpoint_is_free_once_its_game_has_ended_or_moved() {
    let app = TestApp::start().await;
    let (stopped, moved) = (
        app.game_in("stopped").await,
        app.running_game("moved").await,
    );
    moved.move_engine_to(&app.engine.endpoint("new")).await;

    for old in [stopped, moved] {
        let heir = app.game(&format!("heir-of-{}", old.id));
        let request = heir.register_with("engine_endpoint", app.engine.endpoint(&old.id));
        request.await.expect(200);
    }
    let refusal = app.game("new").register().await;
    assert!(refusal.refused(409, "conflict").contains("game moved"));
}

#[tokio::test]
async fn a_failed_registration_is_not_retried_on_an_engine_that_another_game_has_taken() {
    let app = TestApp::start().await;
    let (failed, other) = (app.game("failed"), app.game("other"));
    failed.fault(Op::Init, Fault::fail(400), Next(1));
    let job = failed.register().enqueue().await;
    assert_eq!(app.ended_job(&job).await["state"], "failed");
    let request = other.register_with("engine_endpoint", app.engine.endpoint("failed"));
    request.await.expect(200);

    let message = app.retry(&job).await.refused(409, "conflict");

    assert!(message.contains("game other"), "{message}");
}
