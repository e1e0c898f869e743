//! Everything that can start or end a turn, at the same moment and on different replicas.

use futures_util::future::join_all;
use rand::{Rng, SeedableRng, rngs::StdRng};
use tokio::time::sleep;

use crate::support::*;

/// Half the games have a failed turn to retry, and half of each kind are also stopped.
async fn race(app: &TestApp, replicas: [&Replica; 2], number: u64) {
    let (has_failed, is_stopped) = (number % 2 == 1, number % 4 >= 2);
    let game = app.running_game(&format!("g{number}")).await;
    let force = || game.force().json(json!({"expected_turn": 1}));
    let mut requests = vec![force(), force(), game.patch("1.4.3")];
    if has_failed {
        game.fail_turn().await;
        let failed = &game.jobs("turn_generation").await[0];
        requests.push(app.post(&format!("/jobs/{}/retry", text(&failed["id"]))));
    }
    requests.extend(is_stopped.then(|| game.stop()));
    game.fault(Op::Turn, Fault::Slow(Duration::from_millis(30)), Always);

    let mut rng = StdRng::seed_from_u64(number);
    let mut jitter = || sleep(Duration::from_millis(rng.random_range(0..80)));
    let tick = format!(
        "UPDATE runtime_records SET next_generation_at = now()
         WHERE game_id = '{}' AND status = 'running' AND current_turn = 0",
        game.id
    );
    let before_tick = jitter();
    let calls = requests.into_iter().zip(replicas.into_iter().cycle());
    let calls = calls.map(|(request, replica)| {
        let pause = jitter();
        async move {
            pause.await;
            let reply = request.via(replica).await;
            assert!([200, 202, 409].contains(&reply.status), "{}", reply.text());
        }
    });
    tokio::join!(join_all(calls), async {
        before_tick.await;
        app.sql(&tick).await;
    });
    let live = format!("jobs WHERE game_id = '{}' AND finished_at IS NULL", game.id);
    app.until_none(&live).await;

    let (calls, turn) = game.engine_tally();
    assert!(
        turn == 1 || (is_stopped && turn == 0),
        "{}: turn {turn}",
        game.id
    );
    assert_eq!(
        calls,
        turn as usize + usize::from(has_failed),
        "{}",
        game.id
    );
    let status = if is_stopped { "stopped" } else { "running" };
    assert_fields(
        game.runtime().await,
        json!({"status": status, "current_turn": turn}),
    );
    let events = game.events().await;
    let statuses = column(&events, "runtime_status");
    let mut after_stop = statuses.iter().skip_while(|status| **status != "stopped");
    assert!(
        after_stop.all(|status| *status == "stopped"),
        "{statuses:?}"
    );
}

#[tokio::test]
async fn force_tick_retry_patch_and_stop_never_give_two_turns_or_revive_a_game() {
    let app = TestApp::start().await;
    app.add_version("1.4.3").await.expect(201);
    let (first, second) = (app.replica(), app.add_replica().await);

    for round in 0..10 {
        join_all((0..4).map(|game| race(&app, [&first, &second], round * 4 + game))).await;
    }

    app.another_game_plays_a_turn().await;
    assert_eq!(app.count("runtime_records WHERE current_turn > 1").await, 0);
    assert_eq!(
        app.count("runtime_records WHERE status = 'stopped'").await,
        20
    );
}

#[tokio::test]
async fn a_commit_keeps_a_lease_that_was_renewed_while_it_held_the_game() {
    let app = TestApp::start().await;
    let game = app.game_in("generation_in_progress").await;
    app.replica().kill();
    let store = app.store();
    let tx = store.begin().await.unwrap();
    let mut locked = tx.lock_known(&game.id.parse().unwrap()).await.unwrap();
    let held = [(locked.jobs[0].id, locked.jobs[0].fence)];

    let renewed = store.renew_leases(&held, Duration::from_secs(3600)).await;
    assert_eq!(renewed.unwrap(), held);
    locked.jobs[0].progress = Some(json!("a step"));
    tx.commit(&[locked]).await.unwrap();

    let kept = "jobs WHERE progress IS NOT NULL AND lease_until > now() + interval '50 minutes'";
    assert_eq!(app.count(kept).await, 1);
}
