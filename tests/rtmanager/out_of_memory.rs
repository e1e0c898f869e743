//! Engines that the kernel kills at their memory limit.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use regex::bytes::Regex;
use reqwest::Method;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{UnixListener, UnixStream};

use super::support::*;

on_docker!(
    running_out_of_memory_is_told_from_an_exit,
    the_event_log_gives_the_cause_that_an_inspection_lacks,
);

async fn running_out_of_memory_is_told_from_an_exit(host: &Host) {
    host.boot(&[]).await;

    let game = killed_for_memory(host).await;

    assert_reported(&game).await;
}

async fn the_event_log_gives_the_cause_that_an_inspection_lacks(host: &Host) {
    let hidden = hide_the_oom_flag(host);
    host.boot(&[]).await;

    let game = killed_for_memory(host).await;

    assert_reported(&game).await;
    assert!(hidden.load(Ordering::Relaxed));
}

async fn assert_reported(game: &Runtime<'_>) {
    game.becomes("stopped").await;
    assert_fields(
        game.health().await,
        json!([{}, {"event_type": "container_oom", "details": {"exit_code": 137}}]),
    );
}

/// A game whose engine has run out of memory, as Docker itself says. Now and then Docker misses
/// the cause of such a kill, and then another engine has to die.
async fn killed_for_memory(host: &Host) -> Runtime<'_> {
    let limit = json!({"Labels": {"com.galaxy.memory": "24m"}});
    let share = host.docker().unwrap();
    let image = share.publish("small", VERSION, limit).await;
    for name in ["first", "second", "third", "fourth", "fifth"] {
        let game = host.runtime(name);
        game.start(&image).await.expect(200);
        let container = game.container().await;
        fill_memory(&game).await;
        assert_eq!(docker(&["wait", &container]).await, "137");
        if inspect(&container).await["State"]["OOMKilled"] == true {
            return game;
        }
    }
    panic!("Docker saw none of five engines run out of memory");
}

/// The sandbox engine keeps the bodies of its last hundred calls.
async fn fill_memory(game: &Runtime<'_>) {
    let url = format!("http://{}/api/v1/command", game.engine_addr().await);
    let client = reqwest::Client::builder().tls_certs_only([]).no_proxy();
    let client = client.build().unwrap();
    for _ in 0..20 {
        let call = client.request(Method::PUT, &url).body(vec![b' '; 15 << 20]);
        if in_time("the engine", call.send()).await.is_err() {
            break;
        }
    }
}

/// Puts a relay before the daemon, through which inspections look as if the exit had come before
/// the news of the kill. The result turns true once it has changed one.
fn hide_the_oom_flag(host: &Host) -> Arc<AtomicBool> {
    let daemon = PathBuf::from(&host.docker().unwrap().socket["unix://".len()..]);
    let socket = host.root().with_file_name("docker.sock");
    let listener = UnixListener::bind(&socket).unwrap();
    host.configure(&[("DOCKER_HOST", &format!("unix://{}", socket.display()))]);
    let hidden = Arc::<AtomicBool>::default();
    let shared = hidden.clone();
    tokio::spawn(async move {
        while let Ok((manager, _)) = listener.accept().await {
            let daemon = UnixStream::connect(&daemon).await.unwrap();
            tokio::spawn(relay(manager, daemon, shared.clone()));
        }
    });
    hidden
}

async fn relay(
    mut manager: UnixStream,
    mut daemon: UnixStream,
    hidden: Arc<AtomicBool>,
) -> std::io::Result<()> {
    let ((mut requests, mut to_manager), (mut replies, mut to_daemon)) =
        (manager.split(), daemon.split());
    let flag = Regex::new(r#""OOMKilled":true"#).unwrap();
    let outward = async {
        // The flag is near the start of a reply, and so within its first read.
        let mut buffer = vec![0; 1 << 16];
        while let size @ 1.. = replies.read(&mut buffer).await? {
            // The length must stay the same.
            let changed = flag.replace(&buffer[..size], br#""OOMKilled":null"#);
            hidden.fetch_or(*changed != buffer[..size], Ordering::Relaxed);
            to_manager.write_all(&changed).await?;
        }
        Ok(())
    };
    tokio::select! {
        ended = outward => ended,
        ended = tokio::io::copy(&mut requests, &mut to_daemon) => ended.map(drop),
    }
}
