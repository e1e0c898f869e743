//! `gamemaster rollouts`

use super::run;
use crate::rollouts::{games, prepare};
use crate::support::*;

#[tokio::test]
async fn a_rollout_is_planned_started_followed_and_reverted() {
    let app = prepare(TestApp::start().await).await;
    let games = games(&app, 3).await;
    let start = "rollouts start --from 1.4.2 --to 1.4.3 --canary 2";

    let plan = run(&app, &format!("{start} --dry-run")).await;
    assert!(
        plan.ok().contains("move 3 games from 1.4.2 to 1.4.3"),
        "{}",
        plan.ok()
    );
    assert_eq!(
        (
            plan.row("g1")[1],
            plan.row("g2")[1],
            plan.ok().contains("g3")
        ),
        ("running", "running", false)
    );
    assert_eq!(
        run(&app, "rollouts list").await.ok().trim(),
        "There has been no rollout."
    );

    let (ran, ()) = tokio::join!(run(&app, start), async {
        until("the canaries", async || {
            let shown = run(&app, "rollouts show 1").await;
            shown.out.contains("2 canaries; the nearest turn is in 59m")
        })
        .await;
        games[0].play_turn().await;
        games[1].play_turn().await;
    });

    assert_eq!(
        ran.ok().trim(),
        "Rollout 1 from 1.4.2 to 1.4.3: succeeded, with 1 patched, 2 proven."
    );
    assert_eq!(
        run(&app, "rollouts games 1 --state patched")
            .await
            .row("g3")[1],
        "patched"
    );
    assert_eq!(
        run(&app, "rollouts revert 1 --json").await.json()["counts"]["reverted"],
        3
    );
    assert_eq!(run(&app, "rollouts list").await.row("1")[3], "reverted");
    run(&app, "rollouts pause 1")
        .await
        .fails(1, "cannot be paused while its state is reverted");
}

#[tokio::test]
async fn following_a_rollout_that_halts_fails_with_the_engines_words() {
    let app = prepare(TestApp::start().await).await;
    games(&app, 2).await;

    run(&app, "rollouts start --from 1.4.2 --to 1.4.2")
        .await
        .fails(1, "same version");
    run(&app, "rollouts start --from 1.4.2 --to 1.4.5 --canary 1")
        .await
        .fails(1, "told to crash");

    let shown = run(&app, "rollouts show 1").await;
    assert_eq!(shown.row("g1")[1], "failed");
    run(&app, "rollouts watch 1").await.fails(1, "has halted");
    assert!(
        run(&app, "rollouts cancel 1")
            .await
            .ok()
            .contains("cancelled, with 1 pending, 1 failed")
    );
}
