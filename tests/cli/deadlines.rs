//! `gamemaster games hold`, `release` and `postpone`

use super::run;
use crate::support::*;

#[tokio::test]
async fn a_game_is_held_for_days_shown_so_and_released() {
    let app = TestApp::start().await;
    let game = app.running_game("orion").await;
    run(&app, "games reschedule orion --early-turns true")
        .await
        .ok();
    game.ready("bob", 1).await.expect(200);

    let held = run(&app, "games hold orion --for 3d --reason Holidays --json")
        .await
        .json();

    assert_eq!((time(&held["hold"]["until"]) - Utc::now()).num_hours(), 71);
    assert!(run(&app, "games list").await.row("orion").contains(&"held"));
    let shown = run(&app, "games show orion").await;
    assert_eq!(shown.row("Held")[1], "by admin_rest: Holidays");
    assert_eq!(shown.row("Early turns")[1], "1 ready, waiting for 2");
    assert!(shown.row("bob").contains(&"yes") && !shown.row("alice").contains(&"yes"));
    assert_eq!(
        run(&app, "games release orion --json").await.json()["hold"],
        Value::Null
    );

    run(
        &app,
        "games hold orion --reason x --until 2020-01-01T00:00:00Z",
    )
    .await
    .fails(1, "in the past");
    run(&app, "games hold orion --for 3d")
        .await
        .fails(2, "--reason");
    run(&app, "games hold orion --reason x --for soon")
        .await
        .fails(2, "duration");
}

#[tokio::test]
async fn a_postponement_needs_an_end_and_moves_the_games_that_match() {
    let app = TestApp::start().await;
    let (orion, vega) = (
        app.running_game("orion").await,
        app.running_game("vega").await,
    );
    let postpone = "games postpone --reason Maintenance --prefix or";

    run(&app, &format!("{postpone} --yes"))
        .await
        .fails(2, "--until");
    let done = run(&app, &format!("{postpone} --for 2d --yes")).await;

    assert!(done.ok().starts_with("Moved 1 deadline to "), "{done:?}");
    assert_eq!(hours_to_next_turn(&orion.runtime().await), 48);
    assert_eq!(hours_to_next_turn(&vega.runtime().await), 24);
    assert_eq!(
        run(&app, "games show orion").await.row("Last change")[1],
        "postpone: Maintenance"
    );
}
