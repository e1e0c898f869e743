use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::time::Duration;

use super::launch::{launch, log_to};
use super::*;

/// Sends inline commands after `AUTH`, and gives the last reply line if it comes within `timeout`.
fn ask(redis: &Redis, command: &str, timeout: Duration) -> Option<String> {
    let mut stream = TcpStream::connect(redis.addr()).ok()?;
    stream.set_read_timeout(Some(timeout)).unwrap();
    write!(stream, "AUTH '{}'\r\n{command}\r\n", redis.password()).ok()?;
    BufReader::new(stream).lines().map_while(Result::ok).nth(1)
}

#[test]
fn redis_freezes_thaws_and_comes_back_empty() {
    let timeout = Duration::from_secs(10);
    let redis = Redis::start(RedisOptions {
        password: "two \"words\"".into(),
        ..Default::default()
    })
    .unwrap();
    assert_eq!(ask(&redis, "INCR visits", timeout).unwrap(), ":1");

    redis.freeze().unwrap();
    assert_eq!(ask(&redis, "PING", Duration::from_millis(100)), None);
    redis.thaw().unwrap();
    assert_eq!(ask(&redis, "INCR visits", timeout).unwrap(), ":2");

    redis.kill().unwrap();
    assert!(TcpStream::connect(redis.addr()).is_err());
    redis.restart().unwrap();
    assert_eq!(ask(&redis, "INCR visits", timeout).unwrap(), ":1");
}

#[test]
fn postgres_survives_a_crash_and_is_reused_from_a_private_folder() {
    let private = Scratch::new("test").unwrap();
    let options = PostgresOptions {
        data_dir: Some(private.path().join("with space")),
        durability: Durability::Fast,
        max_connections: 10,
        settings: Vec::new(),
    };
    let postgres = Postgres::start(options.clone()).unwrap();
    let addr = ("127.0.0.1", postgres.port());
    let credentials = |postgres: &Postgres| {
        postgres
            .dsn("postgres")
            .split('@')
            .next()
            .unwrap()
            .to_owned()
    };
    let first = credentials(&postgres);

    postgres.crash().unwrap();
    assert!(TcpStream::connect(addr).is_err());
    postgres.restart().unwrap();
    assert!(TcpStream::connect(addr).is_ok());
    drop(postgres);
    assert!(TcpStream::connect(addr).is_err());

    assert_eq!(credentials(&Postgres::start(options).unwrap()), first);
}

#[test]
fn a_server_that_loses_its_port_is_started_on_another() {
    let scratch = Scratch::new("test").unwrap();
    let log = scratch.path().join("log");
    let lost = std::cell::OnceCell::new();
    let (_server, port) = launch("server", None, &log, |port| {
        let script = match lost.set(port) {
            Ok(()) => "echo Address already in use",
            Err(_) => "echo Ready to accept connections; exec sleep 60",
        };
        let mut command = Command::new("sh");
        log_to(command.args(["-c", script]), &log)?;
        Supervised::spawn(&mut command)
    })
    .unwrap();
    assert_ne!(Some(&port), lost.get());
    assert!(TcpListener::bind(("127.0.0.1", port)).is_ok());
}

#[test]
fn dropping_the_handles_ends_grandchildren_and_removes_the_folder() {
    let scratch = Scratch::new("test").unwrap();
    let path = scratch.path().to_owned();
    let (reader, writer) = std::io::pipe().unwrap();
    let script = "sleep 600 & echo started; wait";
    let child = Supervised::spawn(
        Command::new("sh")
            .args(["-c", script])
            .stdin(Stdio::null())
            .stdout(writer),
    )
    .unwrap();
    let mut output = BufReader::new(reader).lines();
    assert_eq!(output.next().unwrap().unwrap(), "started");

    drop((child, scratch));
    assert!(
        output.next().is_none(),
        "the pipe closes once `sleep` is gone"
    );
    assert!(!path.exists());
}
