//! Both services behind a real PgBouncer.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use futures_util::future::join_all;
use galaxy_sandbox::stores::{Scratch, Supervised, free_port};
use nix::unistd::{Uid, User};
use tokio::net::TcpStream;
use url::Url;

use crate::rtmanager::support::Host;
use crate::support::*;

struct PgBouncer {
    _process: Supervised,
    _folder: Scratch,
}

impl PgBouncer {
    /// Puts it before both services' database. Its configuration is the default one but for `setting`.
    async fn install(host: &Host, setting: &str) -> Self {
        let mut url = Url::parse(&host.database.dsn()).unwrap();
        let (folder, port) = (Scratch::new("pgbouncer").unwrap(), free_port().unwrap());
        let (users, file) = (folder.path().join("users"), folder.path().join("ini"));
        let user = format!("\"{}\" \"{}\"\n", url.username(), url.password().unwrap());
        let configuration = format!(
            "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
             listen_port = {port}\nunix_socket_dir =\nauth_file = {}\n{setting}\n",
            url.port().unwrap(),
            users.display()
        );
        // Debian keeps it in a folder that only root has on its PATH.
        let path = format!("{}:/usr/sbin", std::env::var("PATH").unwrap());
        let mut command = Command::new("pgbouncer");
        command.arg(&file).env("PATH", path).stderr(Stdio::null());
        // It refuses to run as root.
        let deputy = User::from_name("nobody").unwrap();
        let deputy = deputy.filter(|_| Uid::effective().is_root());
        for (path, text) in [(&users, user), (&file, configuration)] {
            fs::write(path, text).unwrap();
            fs::set_permissions(path, Permissions::from_mode(0o600)).unwrap();
            let owner = deputy.as_ref().map(|user| user.uid.as_raw());
            std::os::unix::fs::chown(path, owner, None).unwrap();
        }
        if let Some(user) = deputy {
            fs::set_permissions(folder.path(), Permissions::from_mode(0o711)).unwrap();
            command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
        }
        let process = Supervised::spawn(&mut command).expect("run scripts/install --tests");
        until("PgBouncer", async || {
            TcpStream::connect(("127.0.0.1", port)).await.is_ok()
        })
        .await;

        url.set_port(Some(port)).unwrap();
        host.set("POSTGRES_PRIMARY_DSN", url.as_str());
        host.configure(&[("POSTGRES_PRIMARY_DSN", url.as_str())]);
        Self {
            _process: process,
            _folder: folder,
        }
    }
}

#[tokio::test]
async fn session_mode_works_and_keeps_the_tables_in_their_schemas() {
    for setting in ["", "ignore_startup_parameters = extra_float_digits,options"] {
        let host = Host::with_processes().await;
        let _pooler = PgBouncer::install(&host, setting).await;

        let replica = host.add_replica().await;
        host.boot(&[]).await;

        host.add_version(VERSION).await.expect(201);
        host.another_game_plays_a_turn().await;
        host.started("g").await;
        let _subscriber = host.running_game("fed").await.feed().subscribe().await;
        replica.logs(json!({"msg": "the feed is listening"})).await;
        assert_eq!(host.count("pg_tables WHERE schemaname = 'public'").await, 0);
        assert_eq!(host.count("gamemaster.engine_versions").await, 1);
    }
}

#[tokio::test]
async fn a_pooler_with_fewer_connections_than_our_pool_fails_no_request() {
    let host = Host::with_processes().await;
    let _pooler = PgBouncer::install(&host, "default_pool_size = 4").await;
    host.set("POSTGRES_OPERATION_TIMEOUT", "6s");
    host.add_replica().await;
    host.add_version(VERSION).await.expect(201);

    let registrations = (0..30).map(|number| host.game(&format!("g{number}")).register().spawn());

    for reply in join_all(registrations).await {
        reply.expect(200);
    }
}

#[tokio::test]
async fn the_other_modes_are_refused_before_anything_is_created() {
    let host = Host::with_processes().await;
    for setting in [
        "pool_mode = transaction",
        "pool_mode = transaction\nserver_round_robin = 1",
        "pool_mode = statement",
    ] {
        let _pooler = PgBouncer::install(&host, setting).await;

        // Services that start together change which server process the pooler gives to each.
        let pair = |_| [host.launch(&["serve"]), host.spawn_manager()];
        for service in Vec::from_iter((0..8).flat_map(pair)) {
            assert!(!service.starts().await, "{setting}");
            let said = service.output();
            assert!(said.contains("pool_mode = session"), "{setting}: {said}");
        }
    }
    let ours = "pg_tables WHERE tablename = 'runtime_records'";
    assert_eq!(host.count(ours).await, 0);
}
