//! One Redis database serves one installation of each service.

use super::*;

/// Another installation, with a database of its own but the Redis of `first`.
async fn sharing_redis_with(first: &Host) -> Host {
    let second = first.neighbour().await;
    set_for_both(&second, &[("REDIS_URL", &first.redis.url())]);
    second
}

#[tokio::test]
async fn a_second_installation_is_refused_only_on_the_database_of_a_live_one() {
    let first = Host::with_processes().await;
    let game = start_both(&first).await;
    let second = sharing_redis_with(&first).await;

    for said in refusals(&second).await {
        assert!(said.contains("REDIS_DB"), "{said}");
    }
    game.play_turn().await;

    let other_database = format!("{}/1", first.redis.url());
    let apart = second.launch_with(&["serve"], &[("GAMEMASTER_REDIS_URL", &other_database)]);
    apart.listening().await;

    first.replica().kill();
    first.manager().kill();
    second.add_replica().await;
    second.boot(&[]).await;
}

#[tokio::test]
async fn another_schema_of_the_same_database_is_another_installation() {
    let app = TestApp::start().await;
    app.add_replica().await;

    let dsn = format!("{}&search_path=staging", app.database.dsn());
    let second = app.launch_with(&["serve"], &[("GAMEMASTER_POSTGRES_PRIMARY_DSN", &dsn)]);

    assert!(!second.starts().await);
    assert!(second.output().contains("REDIS_DB"), "{}", second.output());
}

#[tokio::test]
async fn replicas_stay_one_installation_when_their_postgres_is_another_process() {
    let app = TestApp::with_own_postgres(&[]).await;
    let old = app.replica();

    app.database.server().crash().unwrap();
    app.database.server().restart().unwrap();
    let new = app.add_replica().await;

    // Each renews the claim in its turn, while the other is frozen.
    for (frozen, running) in [(&old, &new), (&new, &old)] {
        frozen.signal(Signal::SIGSTOP);
        app.redis::<()>(&["DEL", "gamemaster:installation"]).await;
        until("the claim", async || {
            app.redis(&["EXISTS", "gamemaster:installation"]).await
        })
        .await;
        assert!(running.is_running());
        frozen.signal(Signal::SIGCONT);
    }
    app.another_game_plays_a_turn().await;
}

#[tokio::test]
async fn an_installation_that_got_in_while_redis_was_empty_yields_to_the_first() {
    let first = Host::with_processes().await;
    let game = start_both(&first).await;
    let second = sharing_redis_with(&first).await;
    let seniors = [first.replica(), first.manager()];

    for senior in &seniors {
        senior.signal(Signal::SIGSTOP);
    }
    first.redis.restart().unwrap();
    second.boot(&[]).await;
    let juniors = [second.add_replica().await, second.manager()];
    for senior in &seniors {
        senior.signal(Signal::SIGCONT);
    }

    for junior in juniors {
        assert!(!junior.exited().await.success());
        assert!(junior.output().contains("REDIS_DB"), "{}", junior.output());
    }
    game.play_turn().await;
    readiness_becomes(&first, 200).await;
}
