//! The job list, and the counts beside it.

use crate::support::*;

/// Live jobs that are not due for a day, and ended ones, with every mix of what lists filter by.
const SEED: &str = "
    INSERT INTO jobs (kind, queue, game_id, engine_version, args, op_source, max_attempts, state,
                      error_code, run_at, created_at, finished_at)
    SELECT (ARRAY['turn_generation', 'patch', 'restart'])[1 + n % 3], (ARRAY['turns', 'control'])[1 + n % 2],
           CASE WHEN live THEN 'g' || n ELSE 'g' || n % 13 END, '1.4.' || (ARRAY[1, 10, 1, 2, 1, 10, 2])[1 + n % 7],
           '{}', 'scheduler', 5, state,
           CASE WHEN state IN ('failed', 'retrying') THEN (ARRAY['engine_unreachable', 'conflict'])[1 + n % 11 % 2] END,
           now() + interval '1 day', now(), CASE WHEN NOT live THEN now() END
    FROM generate_series(1, 300) AS n,
         LATERAL (SELECT (ARRAY['succeeded', 'queued', 'failed', 'retrying', 'cancelled'])[1 + n % 5]) AS chosen (state),
         LATERAL (SELECT state IN ('queued', 'retrying')) AS derived (live)";

#[tokio::test]
async fn every_combination_of_filters_gives_what_a_plain_query_gives() {
    let app = TestApp::start().await;
    app.sql(SEED).await;
    let mut matched = 0;

    for (state, chosen) in ["failed", "retrying"]
        .into_iter()
        .flat_map(|state| (0..64).map(move |bits| (state, bits)))
    {
        let filters = [
            ("state", state),
            ("kind", "turn_generation"),
            ("queue", "control"),
            ("game_id", "g3"),
            ("error_code", "conflict"),
            ("engine_version", "1.4.1"),
        ];
        let (mut path, mut condition) = ("/jobs?page_size=17".to_owned(), "true".to_owned());
        for (_, (name, value)) in filters
            .iter()
            .enumerate()
            .filter(|(bit, _)| chosen >> bit & 1 == 1)
        {
            path += &format!("&{name}={value}");
            condition += &format!(" AND {name} = '{value}'");
        }

        let listed = app.pages(&path, "jobs").await.concat();

        let plain = format!("SELECT id::text AS job FROM jobs WHERE {condition} ORDER BY id DESC");
        assert_eq!(
            column(&listed, "id"),
            column(&app.rows(&plain).await, "job"),
            "{path}"
        );
        matched += usize::from(!listed.is_empty());
    }
    assert!(matched > 100, "only {matched} combinations matched a job");
}

#[tokio::test]
async fn a_listed_job_is_the_whole_job_and_new_ones_do_not_shift_the_pages() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let failed = game.failed_turn().await;

    let first = app.get("/jobs?page_size=1").await.expect(200);
    game.restart().await.expect(200);
    let token = text(&first["next_page_token"]);
    let second = app
        .get("/jobs?page_size=1")
        .query("page_token", token)
        .await
        .expect(200);

    assert_eq!(first["jobs"], json!([app.job(&failed).await]));
    assert_fields(
        second,
        json!({"jobs": [{"kind": "register_runtime"}], "next_page_token": null}),
    );
}

#[tokio::test]
async fn a_bad_filter_is_named() {
    let app = TestApp::start().await;

    for name in [
        "state",
        "kind",
        "queue",
        "game_id",
        "error_code",
        "engine_version",
        "page_size",
        "page_token",
    ] {
        app.get("/jobs").query(name, "' OR 1=1").await.invalid(name);
    }
}

#[tokio::test]
async fn the_counts_stay_exact_however_jobs_are_written() {
    let app = TestApp::start().await;

    for change in [
        SEED,
        "UPDATE jobs SET state = 'failed', finished_at = now() WHERE state = 'retrying' AND id % 2 = 0",
        "UPDATE jobs SET state = 'queued', finished_at = NULL, game_id = 'h' || id WHERE state = 'failed' AND id % 3 = 0",
        "UPDATE jobs SET queue = 'control' WHERE id % 7 = 0",
        "BEGIN; DELETE FROM jobs; ROLLBACK",
        "DELETE FROM jobs WHERE id % 4 = 0",
        "TRUNCATE jobs CASCADE",
    ] {
        app.sql(change).await;

        for name in ["turns", "control"] {
            let counts = &app.queue(name).await["counts"];
            for state in [
                "queued",
                "running",
                "retrying",
                "succeeded",
                "failed",
                "cancelled",
            ] {
                let rows = app
                    .count(&format!(
                        "jobs WHERE queue = '{name}' AND state = '{state}'"
                    ))
                    .await;
                assert_eq!(counts[state], rows, "{name} {state} after {change}");
            }
        }
    }
}

#[tokio::test]
async fn a_transaction_that_has_ended_a_job_and_hangs_keeps_no_other_job_from_ending() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.play_turn().await;
    let holding = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";

    tokio::select! {
        () = app.sql("BEGIN; SELECT add_to_tally('turns', 'succeeded', 1); SELECT pg_sleep(60)") => {
            panic!("the turn waited for the tally");
        }
        () = async {
            until("the tally to be held", async || app.count(holding).await == 1).await;
            game.play_turn().await;
        } => {}
    }

    assert_eq!(app.queue("turns").await["counts"]["succeeded"], 2);
}
