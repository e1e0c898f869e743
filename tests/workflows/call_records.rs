//! The statement that records many turn calls at once leaves all but the plain case to the game's lock.

use gamemaster_entities::TurnCall;

use crate::support::*;

#[tokio::test]
async fn only_a_held_claim_on_the_one_job_of_a_generating_game_is_recorded() {
    let app = TestApp::start().await;
    app.seed_games("g", 6)
        .await
        .update("status = 'generation_in_progress'")
        .await;
    app.replica().kill();
    let insert = |kind: &str, games: &str| {
        format!(
            "INSERT INTO jobs (kind, queue, game_id, engine_version, args, op_source, max_attempts,
                               run_at, created_at, fence, lease_until)
             SELECT '{kind}', 'turns', game_id, '{VERSION}', '{{}}', 'scheduler', 1, now(), now(), 1,
                    now() + interval '1h' FROM runtime_records WHERE {games} ORDER BY game_id"
        )
    };
    app.sql(&insert("turn_generation", "true")).await;
    let store = app.store();
    let jobs = store.live_jobs_after(0, 10).await.unwrap();
    app.sql(&insert("stop", "game_id = 'g-1'")).await;
    app.sql(
        "UPDATE jobs SET fence = 2 WHERE game_id = 'g-2';
         UPDATE jobs SET lease_until = now() WHERE game_id = 'g-3';
         UPDATE runtime_records SET status = 'stopped' WHERE game_id = 'g-4'",
    )
    .await;
    let holder = store.begin().await.unwrap();
    holder.lock(&"g-6".parse().unwrap()).await.unwrap();

    let calls: Vec<_> = jobs.iter().map(TurnCall::of).collect();
    let times = store.record_turn_calls(&calls).await.unwrap();

    let recorded = store.known_runtime(&"g-5".parse().unwrap()).await.unwrap();
    assert!(recorded.call_sent_at.is_some());
    assert_eq!(times, [None, None, None, None, recorded.call_sent_at, None]);
    assert_eq!(
        app.count("runtime_records WHERE call_state = 'unknown'")
            .await,
        1
    );
}
