//! The process from start to end: settings, migrations, probes and shutdown.

use std::collections::BTreeMap;

use tokio::net::TcpStream;

use crate::support::*;

async fn failed_start(replica: &Replica) -> String {
    assert!(!replica.exited().await.success());
    replica.output()
}

#[tokio::test]
async fn one_message_names_every_missing_setting() {
    let output = failed_start(&Replica::spawn(&[], &BTreeMap::new())).await;

    let required = [
        "INTERNAL_HTTP_ADDR",
        "POSTGRES_PRIMARY_DSN",
        "REDIS_MASTER_ADDR",
        "REDIS_PASSWORD",
        "LOBBY_INTERNAL_BASE_URL",
        "RTM_INTERNAL_BASE_URL",
    ];
    for name in required {
        assert!(output.contains(&format!("GAMEMASTER_{name}")), "{name}");
    }
}

#[tokio::test]
async fn one_message_names_every_bad_setting_and_shows_no_password() {
    let app = TestApp::unstarted().await;
    let bad = [
        (
            "POSTGRES_PRIMARY_DSN",
            "postgres://gm:hunter2@:no-port/galaxy",
        ),
        ("REDIS_MASTER_ADDR", "redis://:hunter2@"),
        ("LOBBY_INTERNAL_BASE_URL", "gm:hunter2@"),
        ("ENGINE_CALL_TIMEOUT", "30"),
        ("JOB_LEASE", "-1s"),
        ("TURN_CONCURRENCY", "0"),
        ("LOG_LEVEL", "loud"),
    ];
    for (name, value) in bad {
        app.set(name, value);
    }

    let output = failed_start(&app.launch(&["serve"])).await;

    for (name, _) in bad {
        assert!(output.contains(name), "{name}");
    }
    assert!(!output.contains("hunter2") && !output.contains(app.redis.password()));
}

#[tokio::test]
async fn a_store_that_turns_us_away_or_a_taken_port_ends_the_start() {
    let app = TestApp::unstarted().await;
    let dsn = app.database.dsn();
    let wrong_dsn = format!(
        "postgres://gamemaster:hunter2@{}",
        dsn.split_once('@').unwrap().1
    );
    let taken = app.engine.addr().to_string();
    let failures = [
        (
            "POSTGRES_PRIMARY_DSN",
            wrong_dsn.as_str(),
            dsn.as_str(),
            "PostgreSQL",
        ),
        ("REDIS_PASSWORD", "hunter2", app.redis.password(), "Redis"),
        (
            "INTERNAL_HTTP_ADDR",
            &taken,
            galaxy_sandbox::ANY_PORT,
            &taken,
        ),
    ];
    for (name, wrong, right, culprit) in failures {
        app.set(name, wrong);

        let output = failed_start(&app.launch(&["serve"])).await;

        assert!(output.contains(culprit), "{culprit}");
        assert!(!output.contains("hunter2") && !output.contains("\"listening\""));
        app.set(name, right);
    }
}

#[tokio::test]
async fn replicas_and_the_migrate_command_may_start_at_once_on_an_empty_database() {
    let app = TestApp::unstarted().await;

    let replicas = [app.launch(&["serve"]), app.launch(&[])];
    let migration = app.launch(&["migrate"]);

    assert!(migration.exited().await.success());
    for replica in &replicas {
        replica.listening().await;
    }
    app.add_version(VERSION).await.expect(201);
    app.another_game_plays_a_turn().await;
}

#[tokio::test]
async fn the_schema_the_redis_database_and_the_streams_are_where_the_settings_say() {
    let app = TestApp::unstarted().await;
    app.set(
        "POSTGRES_PRIMARY_DSN",
        &format!("{}&search_path=elsewhere", app.database.dsn()),
    );
    app.set("REDIS_DB", "3");
    for stream in ["LOBBY_EVENTS", "NOTIFICATION_INTENTS", "HEALTH_EVENTS"] {
        app.set(&format!("REDIS_{stream}_STREAM"), stream);
    }
    let unused = ClosedPort::new().addr().to_string();
    app.set("REDIS_REPLICA_ADDRS", &unused);
    app.set(
        "POSTGRES_REPLICA_DSNS",
        &format!("postgres://{unused}/galaxy"),
    );
    let in_database_3 = async |call: &str| -> i64 {
        let script = format!("redis.call('SELECT', 3) return {call}");
        app.redis(&["EVAL", &script, "0"]).await
    };
    app.add_replica().await;
    app.add_version(VERSION).await.expect(201);
    let game = app.running_game("g").await;

    game.force().await.expect(200);
    let report = "'game_id', 'g', 'event_type', 'inspect_unhealthy'";
    in_database_3(&format!(
        "#redis.call('XADD', 'HEALTH_EVENTS', '*', {report})"
    ))
    .await;

    until("three events and a notification", async || {
        in_database_3("redis.call('XLEN', 'LOBBY_EVENTS')").await == 3
            && in_database_3("redis.call('XLEN', 'NOTIFICATION_INTENTS')").await == 1
    })
    .await;
    assert_eq!(app.count("elsewhere.runtime_records").await, 1);
    assert_eq!(app.redis::<u64>(&["DBSIZE"]).await, 0);
}

#[tokio::test]
async fn one_database_connection_is_enough_to_play() {
    let app = TestApp::with(&[("POSTGRES_MAX_OPEN_CONNS", "1")]).await;
    let game = app.running_game("g").await;

    game.command("alice").await.expect(200);
    game.banish("Borgs").await.expect(204);
    game.play_turn().await;

    assert_eq!(game.intents().await.len(), 1);
}

#[tokio::test]
async fn readiness_follows_both_stores_while_liveness_holds() {
    let quick = [
        ("POSTGRES_OPERATION_TIMEOUT", "2s"),
        ("REDIS_OPERATION_TIMEOUT", "2s"),
    ];
    let app = TestApp::with_own_postgres(&quick).await;
    let ready = async || {
        until("readiness", async || {
            app.get_root("/readyz").await.status == 200
        })
        .await
    };
    let unready = async |culprit: &str| {
        let message = app
            .get_root("/readyz")
            .await
            .refused(503, "service_unavailable");
        assert!(message.contains(culprit), "{message}");
        app.get_root("/healthz").await.expect(200);
    };
    ready().await;

    app.redis.freeze().unwrap();
    unready("Redis").await;
    app.redis.thaw().unwrap();
    ready().await;
    app.database.server().crash().unwrap();
    unready("PostgreSQL").await;
    app.database.server().restart().unwrap();
    ready().await;

    app.another_game_plays_a_turn().await;
}

#[tokio::test]
async fn the_served_document_is_the_one_that_the_command_prints_without_any_setting() {
    let app = TestApp::start().await;
    let printer = Replica::spawn(&["openapi"], &BTreeMap::new());

    let served = app.get_root("/openapi.json").await.expect(200);
    let docs = app.get_root("/docs").await;

    assert!(printer.exited().await.success());
    assert!(served == serde_yaml::from_str::<Value>(&printer.output()).unwrap());
    assert_eq!(docs.status, 200);
    assert!(docs.text().contains("<html"));
}

#[test]
fn a_reader_that_leaves_early_is_no_error() {
    for (program, args) in [
        (env!("CARGO_BIN_EXE_gamemaster"), "openapi"),
        (env!("CARGO_BIN_EXE_gamemaster"), "completions bash"),
        (env!("CARGO_BIN_EXE_rtmanager"), "openapi"),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);

        let mut command = std::process::Command::new(program);
        let ended = command.args(args.split(' ')).stdout(writer).output();

        let ended = ended.unwrap();
        assert!(ended.status.success(), "{program} {args}: {ended:?}");
    }
}

#[tokio::test]
async fn sigterm_lets_running_turns_and_waiting_callers_finish() {
    let app = TestApp::start().await;
    let (scheduled, forced) = (app.running_game("a").await, app.running_game("b").await);
    scheduled.hold_turn(Fault::Hold).await;
    forced.fault(Op::Turn, Fault::Hold, Always);
    let caller = forced.force().spawn();
    forced.called(Op::Turn, 1).await;
    let replica = app.replica();

    replica.signal(Signal::SIGTERM);
    until("the listener to close", async || {
        TcpStream::connect(replica.addr()).await.is_err()
    })
    .await;
    scheduled.heal();
    forced.heal();

    assert_eq!(caller.await.expect(200)["current_turn"], 1);
    assert!(replica.exited().await.success());
    assert_eq!(app.count("runtime_records WHERE current_turn = 1").await, 2);
    assert_eq!(app.count("jobs WHERE finished_at IS NULL").await, 0);
}

#[tokio::test]
async fn during_the_shutdown_delay_a_replica_serves_on_and_is_not_ready() {
    let app = TestApp::with(&[("SHUTDOWN_DELAY", "10m")]).await;
    let (game, replica) = (app.running_game("g").await, app.replica());

    replica.signal(Signal::SIGTERM);

    until("the replica to leave", async || {
        app.get_root("/readyz").await.status == 503
    })
    .await;
    let reply = game.order("alice").await;
    assert_eq!(
        (reply.status, reply.header("connection")),
        (200, Some("close"))
    );
    game.play_turn().await;
    replica.signal(Signal::SIGTERM);
    assert!(replica.exited().await.success());
}

#[tokio::test]
async fn a_turn_that_outlasts_the_shutdown_timeout_is_left_to_the_next_replica() {
    let settings = [
        ("SHUTDOWN_TIMEOUT", "500ms"),
        ("JOB_LEASE", "2s"),
        ("ENGINE_CALL_TIMEOUT", "10m"),
    ];
    let app = TestApp::with(&settings).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::HoldReply).await;
    let replica = app.replica();

    replica.signal(Signal::SIGINT);
    replica.exited().await;
    app.add_replica().await;

    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    assert_eq!(game.engine_tally(), (1, 1));
}
