//! Players read their reports after the end, so a finished game's engine is kept for a while.

use super::app_with;
use crate::support::*;

#[tokio::test]
async fn a_finished_games_engine_is_recovered_until_its_retention_ends_and_can_be_brought_back() {
    let app = app_with(&[("FINISHED_ENGINE_RETENTION", "1h")]).await;
    let game = app.game_in("finished").await;
    app.runtime_manager.kill(&game.id, Event::Published).await;
    game.job_in("restart", "succeeded").await;
    game.report("alice", 1).await.expect(200);
    let an_hour_passes = "recovery = jsonb_set(recovery, '{kept_since}', to_jsonb(now() - interval '1 hour')), examine_at = now()";

    for round in 1..=2 {
        game.examined(&app).await;
        assert_eq!(app.runtime_manager.runtime(&game.id).status, "running");
        game.update(an_hour_passes).await;
        until("the stop", async || {
            app.count("jobs WHERE kind = 'stop' AND state = 'succeeded'")
                .await
                == round
        })
        .await;

        let cause = game
            .report("alice", 1)
            .await
            .refused(502, "engine_unreachable");
        assert!(
            cause.contains("its retention was over") && cause.contains("games restart"),
            "{cause}"
        );
        assert_eq!(game.restart().await.expect(200)["status"], "finished");
        game.report("alice", 1).await.expect(200);
    }
}

#[tokio::test]
async fn a_finished_games_engine_that_an_operator_has_stopped_stays_stopped() {
    let app = app_with(&[("FINISHED_ENGINE_RETENTION", "1h")]).await;
    let game = app.game_in("finished").await;

    game.stop().await.expect(200);

    let cause = game
        .report("alice", 1)
        .await
        .refused(502, "engine_unreachable");
    assert!(cause.contains("on request"), "{cause}");
    game.restart().await.refused(409, "runtime_not_running");
}
