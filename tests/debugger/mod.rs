//! The debugger, through its socket. The client here shares no code with the runtime, so these
//! tests also pin the bytes of the protocol.

mod clock;
mod discovery;
mod mcp;
mod protocol;
mod snapshots;
mod verbs;

use std::path::PathBuf;
use std::sync::Arc;

use galaxy_sandbox::stores::Scratch;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::UnixStream;

use crate::support::*;

/// An app whose first replica has the debugger on, in a runtime directory of its own.
struct Debugged {
    app: TestApp,
    runtime_dir: Scratch,
}

impl Debugged {
    async fn start() -> Self {
        Self::prepare(TestApp::unstarted().await).started().await
    }

    fn prepare(app: TestApp) -> Self {
        let runtime_dir = Scratch::new("xdg").unwrap();
        app.set_env("XDG_RUNTIME_DIR", runtime_dir.path().to_str().unwrap());
        app.set("DEBUGGER_ENABLED", "true");
        app.set("DEBUGGER_PUBLISH_LOCAL_ATTACH", "true");
        app.set("DEBUGGER_ROUTE_LABEL", "the process");
        Self { app, runtime_dir }
    }

    async fn started(self) -> Self {
        self.app.add_replica().await;
        self.app.add_version(VERSION).await.expect(201);
        self
    }

    async fn add_replica_without_debugger(&self) -> Arc<Replica> {
        self.app.set("DEBUGGER_ENABLED", "false");
        self.app.add_replica().await
    }

    fn dir(&self) -> PathBuf {
        self.runtime_dir.path().join("gamemaster")
    }

    fn files(&self) -> Vec<PathBuf> {
        let entries = self.dir().read_dir().unwrap();
        entries.map(|entry| entry.unwrap().path()).collect()
    }

    fn manifest_path(&self) -> PathBuf {
        let mut paths = self.files();
        paths.retain(|path| path.extension().is_some_and(|end| end == "json"));
        assert_eq!(paths.len(), 1, "{paths:?}");
        paths.remove(0)
    }

    fn manifest(&self) -> Value {
        serde_json::from_slice(&std::fs::read(self.manifest_path()).unwrap()).unwrap()
    }

    fn listed(&self, label: &str) -> Option<Value> {
        let manifest = self.manifest();
        let mut routes = items(&manifest["routes"]).iter();
        routes.find(|route| route["label"] == label).cloned()
    }

    async fn route_id(&self, label: &str) -> Value {
        let route = eventually("the route to be listed", async || self.listed(label));
        route.await["route_id"].take()
    }

    async fn connect(&self) -> Client {
        let manifest = self.manifest();
        let socket = UnixStream::connect(text(&manifest["endpoint"]["location"]));
        Client(socket.await.unwrap())
    }

    async fn attach(&self, label: &str) -> Client {
        let route_id = self.route_id(label).await;
        let mut client = self.connect().await;
        let accepted = client.ask(hello(&route_id)).await;
        assert_eq!(accepted["route_id"], route_id, "{accepted}");
        client
    }

    /// A running game, and a client that is attached to it.
    async fn game(&self, id: &str) -> (Game<'_>, Client) {
        (self.app.running_game(id).await, self.attach(id).await)
    }
}

fn hello(route_id: &Value) -> Value {
    json!({"protocol_version": 1, "client_name": "tester", "client_pid": 77, "route_id": route_id})
}

fn frame(body: impl AsRef<[u8]>) -> Vec<u8> {
    let body = body.as_ref();
    [&(body.len() as u32).to_le_bytes(), body].concat()
}

fn keys(object: &Value) -> Vec<&str> {
    let mut keys = Vec::from_iter(object.as_object().unwrap().keys().map(String::as_str));
    keys.sort_unstable();
    keys
}

struct Client(UnixStream);

impl Client {
    async fn write(&mut self, bytes: &[u8]) {
        self.0.write_all(bytes).await.unwrap();
    }

    async fn send(&mut self, message: Value) {
        self.write(&frame(message.to_string())).await;
    }

    /// `None` once the connection is closed.
    async fn receive(&mut self) -> Option<Value> {
        let length = in_time("a frame", self.0.read_u32_le()).await.ok()?;
        assert!(length <= 1 << 20, "a frame of {length} bytes");
        let mut body = vec![0; length as usize];
        self.0.read_exact(&mut body).await.unwrap();
        Some(serde_json::from_slice(&body).unwrap())
    }

    async fn ask(&mut self, request: Value) -> Value {
        self.send(request).await;
        self.receive().await.expect("an answer")
    }

    /// The result of a verb that must succeed.
    async fn call(&mut self, verb: &str, mut arguments: Value) -> Value {
        arguments["verb"] = verb.into();
        let mut answer = self.ask(arguments).await;
        assert_eq!(answer["ok"], true, "{answer}");
        answer["result"].take()
    }

    async fn snapshot(&mut self) -> Value {
        self.call("get_snapshot", json!({})).await
    }

    async fn pause(&mut self, paused: bool) -> Value {
        self.call("set_paused", json!({"paused": paused})).await
    }

    async fn scale(&mut self, factor: f64) -> Value {
        let arguments = json!({"time_scale": factor});
        self.call("set_time_scale", arguments).await
    }

    /// Gives the message of the error frame that must come next.
    async fn expect_error(&mut self, code: &str) -> String {
        let error = self.receive().await.expect("an error frame");
        assert_fields(error.clone(), json!({"type": "error", "code": code}));
        assert_eq!(keys(&error), ["code", "message", "type"]);
        text(&error["message"]).to_owned()
    }

    async fn expect_closed_with(&mut self, code: &str) {
        self.expect_error(code).await;
        assert_eq!(self.receive().await, None);
    }
}
