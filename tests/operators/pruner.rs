//! What is deleted once its retention has passed, and what never is.

use crate::support::*;

/// A replica prunes as it starts, and then every minute at these retentions.
const RETENTIONS: [(&str, &str); 3] = [
    ("JOB_RETENTION", "1h"),
    ("FAILED_JOB_RETENTION", "10h"),
    ("EVENT_RETENTION", "5h"),
];

async fn positions(app: &TestApp, table: &str, game: &str) -> Vec<u64> {
    let rows = app
        .rows(&format!(
            "SELECT position FROM {table} WHERE game_id = '{game}' ORDER BY 1"
        ))
        .await;
    rows.iter()
        .map(|row| row["position"].as_u64().unwrap())
        .collect()
}

#[tokio::test]
async fn each_kind_of_row_goes_after_its_own_retention_and_the_audit_log_stays() {
    let app = TestApp::with(&RETENTIONS).await;
    for (id, hours) in [("fresh", 0), ("old", 2), ("older", 6), ("oldest", 11)] {
        let game = app.game(id);
        game.register()
            .header("idempotency-key", id)
            .await
            .expect(200);
        game.fail_turn().await;
        game.events().await;
        game.intents().await;
        let (then, of_game) = (
            format!("now() - interval '{hours}h'"),
            format!("WHERE game_id = '{id}'"),
        );
        app.sql(&format!(
            "UPDATE jobs SET finished_at = {then} {of_game};
             UPDATE game_events SET published_at = {then} {of_game};
             UPDATE notifications SET published_at = {then} {of_game};
             UPDATE operation_log SET started_at = '2000-01-01', finished_at = '2000-01-01'"
        ))
        .await;
    }
    let held = app.running_game("held").await;
    held.hold_turn(Fault::Hold).await;
    app.sql("UPDATE jobs SET created_at = '2000-01-01'").await;
    let audit_rows = app.count("operation_log").await;

    app.add_replica().await;

    for (source, kept) in [
        ("jobs WHERE state = 'succeeded'", "fresh held"),
        ("idempotency_keys", "fresh"),
        ("jobs WHERE state = 'failed'", "fresh old older"),
        ("jobs WHERE finished_at IS NULL", "held"),
        ("game_events", "fresh held old"),
        ("notifications", "fresh old"),
    ] {
        let games = format!("SELECT DISTINCT game_id FROM {source} ORDER BY 1");
        until(&format!("{source} to be of {kept} only"), async || {
            column(&app.rows(&games).await, "game_id").join(" ") == kept
        })
        .await;
    }
    assert_eq!(app.count("operation_log").await, audit_rows);
}

#[tokio::test]
async fn nothing_unpublished_goes_and_a_history_loses_only_its_beginning() {
    let app = TestApp::with(&RETENTIONS).await;
    let (stuck, skewed) = (
        app.running_game("stuck").await,
        app.running_game("skewed").await,
    );
    for game in [&stuck, &stuck, &skewed, &skewed] {
        game.force().await.expect(200);
        game.events().await;
        game.intents().await;
    }
    // Whatever is unpublished from here on stays so.
    app.replica().kill();
    app.sql(
        "UPDATE duty_leases SET holder = 'another', expires_at = now() + interval '1h';
         UPDATE game_events SET created_at = '2000-01-01', published_at = CASE
             WHEN (game_id, position) = ('stuck', 2) THEN NULL
             WHEN game_id = 'skewed' AND position <> 2 THEN now()
             ELSE '2000-01-01' END;
         UPDATE notifications SET created_at = '2000-01-01',
             published_at = CASE WHEN position = 3 THEN '2000-01-01'::timestamptz END",
    )
    .await;

    app.add_replica()
        .await
        .logs(json!({"msg": "pruned", "rows": "notifications"}))
        .await;

    assert_eq!(positions(&app, "game_events", "stuck").await, [2, 3]);
    assert_eq!(positions(&app, "game_events", "skewed").await, [3]);
    assert_eq!(positions(&app, "notifications", "stuck").await, [2]);
}

#[tokio::test]
async fn replicas_prune_a_backlog_together_and_a_cursor_into_it_expires() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let cursor = game.feed().subscribe().await.cursor;
    app.sql(&format!(
        "{}; UPDATE game_events SET published_at = now()",
        game.appending(5000, "")
    ))
    .await;

    app.set("EVENT_RETENTION", "1s");
    app.set("JOB_RETENTION", "1s");
    let pruners = <[_; 2]>::from(tokio::join!(app.add_replica(), app.add_replica()));
    game.force().await.expect(200);

    for table in ["game_events", "jobs"] {
        until(&format!("{table} to be empty"), async || {
            app.count(table).await == 0
        })
        .await;
    }
    game.feed()
        .after(&cursor)
        .await
        .refused(410, "cursor_expired");
    assert!(
        pruners
            .iter()
            .all(|replica| !replica.output().contains("cannot prune"))
    );
}
