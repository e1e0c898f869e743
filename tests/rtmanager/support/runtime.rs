//! A game as the Runtime Manager knows it: what can be asked, and the traces that it leaves.

use std::net::SocketAddr;
use std::path::PathBuf;

use reqwest::Method;

use super::*;

pub(crate) struct Runtime<'a> {
    pub(crate) host: &'a Host,
    pub(crate) id: String,
}

impl Host {
    /// Containers' names are the machine's, so a game's id must be this test's alone.
    pub(crate) fn runtime(&self, name: &str) -> Runtime<'_> {
        let id = format!("{name}-{}", self.id);
        // The double would otherwise take the game to be running.
        self.runtime_manager.forget(&id);
        Runtime { host: self, id }
    }

    /// A game whose engine runs the sound image of [`VERSION`].
    pub(crate) async fn started(&self, name: &str) -> Runtime<'_> {
        let runtime = self.runtime(name);
        runtime.start(&self.image(VERSION).await).await.expect(200);
        runtime
    }
}

/// Requests.
impl Runtime<'_> {
    pub(crate) fn start(&self, image: &str) -> Request {
        self.post("start").json(json!({"image_ref": image}))
    }

    pub(crate) fn stop(&self) -> Request {
        self.post("stop").json(json!({"reason": "admin_request"}))
    }

    pub(crate) fn restart(&self) -> Request {
        self.post("restart")
    }

    /// A restart as the Game Master's recovery sends it.
    pub(crate) fn guarded_restart(&self, container: &str) -> Request {
        let request = self.restart().query("if_desired_status", "running");
        request.query("if_container_id", container)
    }

    pub(crate) fn logs(&self) -> Request {
        let path = format!("/runtimes/{}/logs", self.id);
        self.host.call(Method::GET, &path)
    }

    pub(crate) fn patch(&self, image: &str) -> Request {
        self.post("patch").json(json!({"image_ref": image}))
    }

    pub(crate) fn cleanup(&self) -> Request {
        self.host
            .call(Method::DELETE, &format!("/runtimes/{}/container", self.id))
    }

    pub(crate) fn read(&self) -> Request {
        self.host
            .call(Method::GET, &format!("/runtimes/{}", self.id))
    }

    pub(crate) fn post(&self, action: &str) -> Request {
        self.host
            .call(Method::POST, &format!("/runtimes/{}/{action}", self.id))
    }

    pub(crate) async fn start_job(&self, image: &str) -> String {
        self.host
            .add_job(START_JOBS, &["game_id", &self.id, "image_ref", image])
            .await
    }

    pub(crate) async fn stop_job(&self) -> String {
        self.host
            .add_job(STOP_JOBS, &["game_id", &self.id, "reason", "cancelled"])
            .await
    }
}

/// The engine itself.
impl Runtime<'_> {
    pub(crate) async fn engine_addr(&self) -> SocketAddr {
        let record = self.record().await;
        let addr = text(&record["engine_endpoint"]).strip_prefix("http://");
        addr.unwrap().parse().unwrap()
    }

    pub(crate) async fn engine(&self, method: Method, path: &str) -> Request {
        self.host
            .request_to(self.engine_addr().await, method, "")
            .at_root(path)
    }

    /// Leaves a saved game at turn 1.
    pub(crate) async fn play(&self) {
        let races = json!({"races": ROSTER.map(|(_, race)| json!({"raceName": race}))});
        let init = self.engine(Method::POST, "/api/v1/admin/init").await;
        assert!(init.json(races).await.status < 300);
        self.engine(Method::PUT, "/api/v1/admin/turn")
            .await
            .await
            .expect(200);
    }

    pub(crate) async fn turn(&self) -> Value {
        let status = self.engine(Method::GET, "/api/v1/admin/status").await;
        status.await.expect(200)["turn"].take()
    }

    /// What the engine says that it is.
    pub(crate) async fn running_image(&self) -> Value {
        let info = self.engine(Method::GET, "/sandbox/info").await;
        info.await.expect(200)["image_ref"].take()
    }

    pub(crate) async fn engine_listens(&self) -> bool {
        // A Service without a pod may swallow the attempt.
        let attempt = tokio::net::TcpStream::connect(self.engine_addr().await);
        let attempt = tokio::time::timeout(Duration::from_secs(5), attempt).await;
        attempt.is_ok_and(|connection| connection.is_ok())
    }

    pub(crate) async fn signal(&self, signal: Signal) {
        self.host
            .signal_container(&self.container().await, signal)
            .await;
    }
}

/// What happens to an engine, on the real manager or on its double.
impl Runtime<'_> {
    /// Returns once the manager has noticed.
    pub(crate) async fn kill(&self) {
        match self.host.is_double() {
            true => {
                self.host
                    .runtime_manager
                    .kill(&self.id, Event::Published)
                    .await
            }
            false => self.signal(Signal::SIGKILL).await,
        }
        self.becomes("stopped").await;
    }

    /// Returns once the manager has noticed.
    pub(crate) async fn lose_container(&self) {
        let host = self.host;
        if host.is_double() {
            let double = &host.runtime_manager;
            return double.remove_container(&self.id, Event::Published).await;
        }
        // A manager that runs could see the exit before the removal.
        let container = self.container().await;
        host.kill_idle_manager().await;
        host.remove_container(&container).await;
        host.boot(&[]).await;
        self.becomes("removed").await;
    }

    pub(crate) async fn freeze(&self) {
        match self.host.is_double() {
            true => self.host.runtime_manager.freeze(&self.id),
            false => self.signal(Signal::SIGSTOP).await,
        }
    }

    /// The engine must be [`Flavour::Switchable`].
    pub(crate) fn crash_at_start(&self, crashes: bool) {
        let (double, switch) = (&self.host.runtime_manager, self.state_path().join("crash"));
        match (self.host.is_double(), crashes) {
            (true, true) => double.crash_starts(&self.id, Always),
            (true, false) => double.crash_starts(&self.id, Next(0)),
            (false, true) => std::fs::write(switch, "").unwrap(),
            (false, false) => std::fs::remove_file(switch).unwrap(),
        }
    }

    /// Waits until the engine's output holds `expected`, and gives it.
    pub(crate) async fn writes(&self, expected: &str) -> String {
        eventually(&format!("{} to write {expected:?}", self.id), async || {
            let output = text(&self.logs().await.expect(200)["output"]).to_owned();
            output.contains(expected).then_some(output)
        })
        .await
    }
}

/// Traces.
impl Runtime<'_> {
    pub(crate) async fn record(&self) -> Value {
        self.read().await.expect(200)
    }

    pub(crate) async fn container(&self) -> String {
        text(&self.record().await["container_id"]).to_owned()
    }

    pub(crate) async fn becomes(&self, status: &str) -> Value {
        self.reaches(json!({"status": status})).await
    }

    pub(crate) async fn reaches(&self, fields: Value) -> Value {
        eventually(&format!("{} to reach {fields}", self.id), async || {
            let reply = self.read().await;
            let record = (reply.status == 200).then(|| reply.expect(200));
            record.filter(|record| has_fields(record, &fields))
        })
        .await
    }

    /// Changes columns of the record behind the manager's back.
    pub(crate) async fn update(&self, assignments: &str) {
        let id = &self.id;
        let update =
            format!("UPDATE rtmanager.runtime_records SET {assignments} WHERE game_id = '{id}'");
        self.host.sql(&update).await;
    }

    pub(crate) fn state_path(&self) -> PathBuf {
        match self.host.kubernetes() {
            Some(namespace) => namespace.save_of(&self.id),
            None => self.host.root().join(&self.id),
        }
    }

    pub(crate) fn lease_key(&self) -> String {
        format!("rtmanager:game_lease:{}", self.id)
    }

    pub(crate) async fn lease(&self) -> Option<String> {
        self.host.redis(&["GET", &self.lease_key()]).await
    }

    /// Oldest first.
    pub(crate) async fn log(&self) -> Vec<Value> {
        let id = &self.id;
        let query =
            format!("SELECT * FROM rtmanager.operation_log WHERE game_id = '{id}' ORDER BY id");
        self.host.rows(&query).await
    }

    /// The health events, once all that are committed have been published.
    pub(crate) async fn health(&self) -> Vec<Value> {
        let mut events = self.published(HEALTH_EVENTS, "details").await;
        events.retain(|event| event["game_id"] == self.id);
        events
    }

    pub(crate) async fn reports(&self, event_type: &str) -> Value {
        eventually(&format!("{event_type} of {}", self.id), async || {
            self.health()
                .await
                .into_iter()
                .find(|event| event["event_type"] == event_type)
        })
        .await
    }

    /// The notification intents, once all that are committed have been published.
    pub(crate) async fn notices(&self) -> Vec<Value> {
        let mut intents = self.published(INTENTS, "payload_json").await;
        intents.retain(|intent| intent["payload_json"]["game_id"] == self.id);
        intents
    }

    async fn published(&self, stream: &str, json_field: &str) -> Vec<Value> {
        until("an empty outbox", async || {
            self.host.is_double() || self.host.count("rtmanager.outbox").await == 0
        })
        .await;
        let mut entries = self.host.stream(stream).await;
        for entry in &mut entries {
            entry[json_field] = serde_json::from_str(text(&entry[json_field])).unwrap();
        }
        entries
    }
}
