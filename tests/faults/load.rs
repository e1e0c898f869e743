//! Thousands of faults at once, and what the other games notice of it.

use galaxy_sandbox::EVERY_GAME;

use super::seeded::SeededGames;
use super::within;
use crate::support::*;

const QUIET: (&str, &str) = ("LOG_LEVEL", "info");

async fn start_slow_patches(app: &TestApp, games: &SeededGames<'_>) {
    app.add_version("1.4.3").await.expect(201);
    app.runtime_manager
        .set_fault(EVERY_GAME, RuntimeOp::Patch, Fault::Hold, Always);
    for id in &games.ids {
        app.game(id).patch("1.4.3").enqueue().await;
    }
}

async fn assert_others_are_served(app: &TestApp, id: &str, limit: Duration) {
    let game = app.game(id);
    within(limit, "a registration", game.register())
        .await
        .expect(200);
    within(limit, "a turn", game.play_turn()).await;
    within(limit, "a stop", game.stop()).await.expect(200);
}

#[tokio::test]
async fn a_thousand_hung_engines_and_300_slow_patches_delay_nobody_else() {
    let long_timeouts = [
        ("ENGINE_CALL_TIMEOUT", "5m"),
        ("RTM_INTERNAL_TIMEOUT", "5m"),
        QUIET,
    ];
    let app = TestApp::alone(&long_timeouts).await;
    let (hung, patched) = (
        app.seed_games("hung", 1000).await,
        app.seed_games("patched", 300).await,
    );
    hung.fault(Op::Turn, &Fault::Hold);
    hung.make_due().await;
    start_slow_patches(&app, &patched).await;
    until("every call to hang", async || {
        let asked = |id: &String| app.runtime_manager.count(id, RuntimeOp::Patch) == 1;
        hung.calls(Op::Turn) == 1000 && patched.ids.iter().all(asked)
    })
    .await;

    for id in ["a", "b", "c"] {
        assert_others_are_served(&app, id, Duration::from_secs(1)).await;
    }

    hung.heal();
    app.runtime_manager.clear_faults(EVERY_GAME);
    hung.assert_at(1).await;
    app.come_to_rest().await;
    let done = "jobs WHERE kind = 'patch' AND state = 'succeeded'";
    assert_eq!(app.count(done).await, 300);
}

#[tokio::test]
async fn hung_calls_ahead_in_the_queue_do_not_each_keep_a_worker_for_a_second() {
    let app = TestApp::alone(&[("TURN_CONCURRENCY", "2"), ("CONTROL_CONCURRENCY", "2")]).await;
    let (hung, patched) = (
        app.seed_games("hung", 40).await,
        app.seed_games("patched", 40).await,
    );
    hung.fault(Op::Turn, &Fault::Hold);

    start_slow_patches(&app, &patched).await;
    hung.make_due().await;

    // At a second each, the queues would take twenty.
    assert_others_are_served(&app, "g", Duration::from_secs(10)).await;
}

#[tokio::test]
async fn twenty_thousand_games_that_fell_due_in_downtime_all_get_their_turn() {
    let app = TestApp::alone(&[QUIET]).await;
    // Notifications wait, which halves the work and is not what this is about.
    app.lobby
        .set_fault(EVERY_GAME, LobbyOp::Memberships, Fault::Hold, Always);
    app.replica().kill();
    let games = app.seed_games("g", 20_000).await;
    games.make_due().await;

    app.add_replica().await;
    let backlog = "return redis.call('LLEN', 'gamemaster:turns:active')
                        + redis.call('ZCARD', 'gamemaster:turns:scheduled')";
    let mut longest = 0;
    for share in games.ids.chunks(1000) {
        for id in share {
            in_time("a turn", app.engine.wait_for_calls(id, Op::Turn, 1)).await;
        }
        longest = longest.max(app.redis(&["EVAL", backlog, "0"]).await);
    }

    games.assert_at(1).await;
    assert!(
        longest < 4000,
        "apalis wedges near 8,000, and had {longest}"
    );
    app.another_game_plays_a_turn().await;
}

#[tokio::test]
async fn an_error_text_with_nul_and_invalid_utf8_harms_no_other_game_of_a_storm() {
    let app = TestApp::with(&[QUIET]).await;
    let (games, bad) = (
        app.seed_games("g", 300).await,
        app.seed_games("bad", 3).await,
    );
    for (id, status) in bad.ids.iter().zip([400, 500, 200]) {
        let garbage = Fault::Answer(status, b"bad\0\xff\xfe\\u0000".to_vec());
        app.engine.set_fault(id, Op::Turn, garbage, Always);
    }

    app.sql("UPDATE runtime_records SET next_generation_at = now() - random() * interval '1s'")
        .await;

    games.assert_at(1).await;
    assert_eq!(
        games.calls(Op::Status),
        games.ids.len(),
        "a commit had to be made again"
    );
    for id in &bad.ids {
        let game = app.game(id);
        game.becomes("generation_failed").await;
        assert_eq!(
            column(&game.intents().await, "audience_kind"),
            ["admin_email"]
        );
    }
}
