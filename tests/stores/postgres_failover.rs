//! PostgreSQL fails over to a real standby, under both services at their default settings.

use std::time::Instant;

use galaxy_sandbox::stores::Postgres;

use crate::rtmanager::support::Host;
use crate::support::standby::{ask, promote};
use crate::support::*;

const GAMES: usize = 10;
const LIMIT: Duration = Duration::from_secs(10);

fn addr(server: &Postgres) -> String {
    format!("127.0.0.1:{}", server.port())
}

async fn turns(server: &Postgres) -> Vec<u32> {
    let query = "SELECT current_turn::text FROM gamemaster.runtime_records ORDER BY game_id";
    let turns = ask(server, query).await;
    turns.iter().map(|turn| turn.parse().unwrap()).collect()
}

struct Installation {
    host: Host,
    standby: Postgres,
    /// It leads to the primary at first.
    name: MovingName,
}

impl Installation {
    /// `hosts` makes the DSN's list of hosts from the name's address and the standby's.
    async fn start(hosts: fn(String, String) -> String) -> Self {
        let _slot = slots::take_all().await;
        let host = Host::with_processes_on(TestApp::unstarted_with_own_postgres().await);
        let primary = host.database.server();
        let standby = primary.start_standby().unwrap();
        let name = MovingName::leading_to(&addr(primary));
        let hosts = hosts(name.addr(), addr(&standby));
        let dsn = host.database.dsn().replace(&addr(primary), &hosts);
        let dsn = format!("{dsn}&target_session_attrs=read-write&connect_timeout=30");
        let settings = [
            ("POSTGRES_PRIMARY_DSN", dsn.as_str()),
            ("POSTGRES_OPERATION_TIMEOUT", ""),
            ("REDIS_OPERATION_TIMEOUT", ""),
            ("SCHEDULER_TICK_INTERVAL", ""),
            ("JOB_RETRY_BACKOFF", ""),
            ("JOB_MAX_ATTEMPTS", ""),
        ];
        for (name, value) in settings {
            host.set(name, value);
        }
        host.add_replica().await;
        host.boot(&settings[..3]).await;
        host.add_version(VERSION).await.expect(201);
        Self {
            host,
            standby,
            name,
        }
    }

    /// Gives a subscriber of the feed, without which the replica would not listen.
    async fn play_every_second(&self) -> Subscriber {
        for number in 0..GAMES {
            self.host.running_game(&format!("g{number}")).await;
        }
        let hurry = "UPDATE runtime_records
                     SET turn_schedule = '@every 1s', next_generation_at = now() + random() * interval '1s'";
        self.host.sql(hurry).await;
        until("turns", async || {
            let turns = turns(self.host.database.server()).await;
            turns.iter().all(|turn| *turn > 0)
        })
        .await;
        self.host.game("g0").feed().subscribe().await
    }

    /// Cuts the primary off, and lets the standby have all that it committed.
    async fn silence_the_primary(&self) {
        self.name.go_silent();
        self.host.standby_catches_up().await;
    }

    async fn readiness(&self) -> [Reply; 2] {
        let manager = self.host.get_root("/readyz").via(&self.host.manager());
        let (ours, theirs) = tokio::join!(self.host.get_root("/readyz").spawn(), manager.spawn());
        [ours, theirs]
    }

    /// Call it as the standby begins to take the service's writes.
    async fn all_goes_on(&self, case: &str) {
        let (since, before) = (Instant::now(), turns(&self.standby).await);
        for (games, which) in [(1, "the first game"), (GAMES, "every game")] {
            until("turns to resume", async || {
                let now = turns(&self.standby).await;
                now.iter().zip(&before).filter(|(a, b)| a > b).count() >= games
            })
            .await;
            let took = since.elapsed();
            println!("{case}: {which} played after {took:.1?}");
            assert!(took < LIMIT, "{which} played after {took:?}");
        }

        until("readiness", async || {
            self.readiness().await.iter().all(|r| r.status == 200)
        })
        .await;
        self.host.started("g").await;
        let listeners = "SELECT '' FROM pg_stat_activity WHERE query LIKE 'LISTEN %'";
        until("the feed to listen", async || {
            ask(&self.standby, listeners).await.len() == 1
        })
        .await;
        assert!(since.elapsed() < LIMIT, "it took {:?}", since.elapsed());

        let slow_down = "UPDATE gamemaster.runtime_records SET turn_schedule = '@every 24h'";
        ask(&self.standby, slow_down).await;
        let busy = "SELECT '' FROM gamemaster.runtime_records
                    WHERE status <> 'running' OR next_generation_at < now() + interval '1 hour'";
        until("rest", async || ask(&self.standby, busy).await.is_empty()).await;
        for (number, turn) in turns(&self.standby).await.into_iter().enumerate() {
            let tally = self.host.game(&format!("g{number}")).engine_tally();
            assert_eq!(tally, (turn as usize, turn));
        }
    }
}

#[tokio::test]
async fn turns_go_on_when_the_host_goes_silent_and_the_name_leads_to_a_live_one() {
    let it = Installation::start(|name, _| name).await;
    let _subscriber = it.play_every_second().await;

    it.silence_the_primary().await;
    promote(&it.standby).await;
    it.name.move_to(&addr(&it.standby));

    it.all_goes_on("a silent host").await;
}

#[tokio::test]
async fn a_name_that_moves_is_followed_although_the_old_primary_goes_on_taking_writes() {
    let it = Installation::start(|name, _| name.replace("127.0.0.1", "localhost")).await;
    it.host.standby_catches_up().await;

    promote(&it.standby).await;
    it.name.move_to(&addr(&it.standby));

    let services = "SELECT DISTINCT application_name FROM pg_stat_activity
                    WHERE application_name IN ('gamemaster', 'rtmanager')";
    until("both services to leave the old primary", async || {
        ask(it.host.database.server(), services).await.is_empty()
    })
    .await;
    it.host.running_game("g").await;
    assert_eq!(turns(&it.standby).await, [0]);
}

#[tokio::test]
async fn no_replica_is_ready_while_the_name_points_at_a_standby() {
    let it = Installation::start(|name, _| name).await;
    let _subscriber = it.play_every_second().await;

    it.silence_the_primary().await;
    it.name.move_to(&addr(&it.standby));
    until("both services to name the standby", async || {
        let replies = it.readiness().await;
        let causes = replies.map(|reply| reply.refused(503, "service_unavailable"));
        causes.iter().all(|cause| cause.contains("standby"))
    })
    .await;
    promote(&it.standby).await;

    it.all_goes_on("a name at a standby").await;
}

#[tokio::test]
async fn the_primary_is_found_among_several_hosts_at_start_and_after_a_promotion() {
    let it = Installation::start(|name, standby| format!("{standby},{name}")).await;
    let _subscriber = it.play_every_second().await;

    it.silence_the_primary().await;
    promote(&it.standby).await;

    it.all_goes_on("several hosts").await;
}

#[tokio::test]
async fn a_turn_that_an_asynchronous_standby_never_got_is_not_played_again() {
    let it = Installation::start(|name, standby| format!("{name},{standby}")).await;
    let game = it.host.running_game("g").await;
    game.play_turn().await;
    it.host.standby_catches_up().await;
    ask(&it.standby, "ALTER SYSTEM SET primary_conninfo = ''").await;
    ask(&it.standby, "SELECT pg_reload_conf()::text").await;
    until("the standby to fall behind", async || {
        it.host.count("pg_stat_replication").await == 0
    })
    .await;
    game.play_turn().await;

    it.host.database.server().crash().unwrap();
    promote(&it.standby).await;
    assert_eq!(turns(&it.standby).await, [1]);

    for turn in [2, 3] {
        let due = "UPDATE gamemaster.runtime_records SET next_generation_at = now()";
        ask(&it.standby, due).await;
        until("the turn", async || turns(&it.standby).await == [turn]).await;
        assert_eq!(game.engine_tally(), (turn as usize, turn));
    }
}

#[tokio::test]
async fn a_primary_that_is_made_read_only_is_not_ready_until_it_writes_again() {
    let app = TestApp::with_own_postgres(&[("POSTGRES_OPERATION_TIMEOUT", "")]).await;
    let server = app.database.server();

    for (read_only, status) in [("on", 503), ("off", 200)] {
        let alter = format!("ALTER SYSTEM SET default_transaction_read_only = {read_only}");
        ask(server, &alter).await;
        ask(server, "SELECT pg_reload_conf()::text").await;
        until("readiness to follow", async || {
            app.get_root("/readyz").await.status == status
        })
        .await;
    }

    app.another_game_plays_a_turn().await;
}

#[tokio::test]
async fn connections_that_go_silent_are_replaced_although_the_server_is_the_same() {
    let app = TestApp::unstarted_with_own_postgres().await;
    let server = addr(app.database.server());
    let name = MovingName::leading_to(&server);
    let dsn = app.database.dsn().replace(&server, &name.addr());
    app.set("POSTGRES_PRIMARY_DSN", &dsn);
    app.set("POSTGRES_OPERATION_TIMEOUT", "");
    app.set("POSTGRES_MAX_OPEN_CONNS", "2");
    app.add_replica().await;
    app.add_version(VERSION).await.expect(201);
    let game = app.running_game("g").await;

    // More often than the pool has places, so that none can stay tied up.
    for turn in 1..=3 {
        name.go_silent();
        name.move_to(&server);
        game.make_due().await;
        until("the turn", async || {
            turns(app.database.server()).await == [turn]
        })
        .await;
    }
}

#[tokio::test]
async fn commits_that_wait_for_a_lost_standby_do_not_fill_the_server() {
    let app = TestApp::alone_with_own_postgres(&[("POSTGRES_OPERATION_TIMEOUT", "")]).await;
    let (server, games) = (app.database.server(), app.seed_games("g", 200).await);
    let require_standby = async |name: &str| {
        ask(
            server,
            &format!("ALTER SYSTEM SET synchronous_standby_names = '{name}'"),
        )
        .await;
        ask(server, "SELECT pg_reload_conf()::text").await;
    };
    games
        .update("next_generation_at = now() + random() * interval '12 s'")
        .await;

    require_standby("absent").await;
    let cause = json!({"cause": "its commits wait for a synchronous standby"});
    app.replica().logs(cause).await;
    let long = "SELECT '' FROM pg_stat_activity WHERE query_start < now() - interval '10 s'
                AND wait_event = 'SyncRep'";
    until("a long wait", async || !ask(server, long).await.is_empty()).await;

    let ours = "SELECT '' FROM pg_stat_activity WHERE application_name = 'gamemaster'";
    let connections = ask(server, ours).await.len();
    assert!(connections <= 15, "{connections} connections");
    app.get_root("/readyz")
        .await
        .refused(503, "service_unavailable");
    require_standby("").await;
    games.assert_at(1).await;
}
