//! `gamemaster games watch`

use super::prune;
use crate::support::*;

async fn prints(watcher: &Replica, words: &str) {
    until(&format!("the watcher to print {words:?}"), async || {
        watcher.output().contains(words)
    })
    .await;
}

#[tokio::test]
async fn watching_goes_on_through_a_crash_of_the_replica_until_the_game_finishes() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.engine.set_rules("g", Rules::TurnLimit(3)).unwrap();
    let addr = app.replica().addr().to_string();
    let (doomed, survivor) = (app.replica(), app.add_replica().await);
    let watcher = app.launch(&["games", "watch", "g", "--json", "--url", &addr]);
    prints(&watcher, "game_state").await;
    game.force().await.expect(200);
    prints(&watcher, "g:2").await;

    doomed.kill();
    game.force().via(&survivor).await.expect(200);
    game.force().via(&survivor).await.expect(200);
    app.set("INTERNAL_HTTP_ADDR", &addr);
    app.add_replica().await;

    assert!(watcher.exited().await.success());
    let output = watcher.output();
    let lines: Vec<Value> = output
        .lines()
        .filter_map(|line| serde_json::from_str(line).ok())
        .collect();
    let expected = [
        (1, "game_state"),
        (2, "runtime_snapshot_update"),
        (3, "runtime_snapshot_update"),
        (4, "game_finished"),
    ];
    assert_fields(
        lines,
        expected
            .map(|(position, kind)| json!({"position": position, "event_type": kind}))
            .into(),
    );
}

#[tokio::test]
async fn watching_prints_a_line_for_each_event_and_fails_for_an_unknown_game() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.engine.set_rules("g", Rules::TurnLimit(1)).unwrap();
    game.banish("Borgs").await.expect(204);
    game.force().await.expect(200);
    let addr = app.replica().addr().to_string();
    let watch = |args: &[&str]| app.launch(&[&["games", "watch", "--url", &addr], args].concat());

    let history = watch(&["g", "--from-start"]);
    assert!(history.exited().await.success());
    let output = history.output();
    let lines: Vec<_> = output.lines().collect();
    let expected = [
        "turn 1  finished",
        "turn 0  running",
        "Borgs (bob) is banished",
        "turn 1  finished",
    ];
    assert_eq!(lines.len(), expected.len(), "{output}");
    for (line, words) in lines.iter().zip(expected) {
        assert!(line.contains(words), "{output}");
    }
    assert!(watch(&["g"]).exited().await.success());

    let unknown = watch(&["nowhere"]);
    assert!(!unknown.exited().await.success());
    assert!(unknown.output().contains("runtime_not_found"));
}

#[tokio::test]
async fn watching_a_finished_game_from_its_start_ends_even_if_no_event_is_kept() {
    let app = TestApp::start().await;
    let game = app.game_in("finished").await;
    prune(&app, &game.id, 2).await;
    let addr = app.replica().addr().to_string();

    let watcher = app.launch(&["games", "watch", "finished", "--from-start", "--url", &addr]);

    assert!(watcher.exited().await.success());
    assert_eq!(watcher.output().lines().count(), 1, "{}", watcher.output());
}
