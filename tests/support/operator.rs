//! What an operator does and sees.

use serde_json::Value;

use super::{Fault, Game, Next, Op, Request, TestApp, eventually, items, text};

/// With these settings a turn that the engine sits on fails within seconds.
pub(crate) const SHORT_CALLS: [(&str, &str); 2] = [
    ("ENGINE_CALL_TIMEOUT", "1s"),
    ("TURN_GENERATION_TIMEOUT", "2s"),
];

/// With this setting a job that has failed once stays `retrying` for the rest of a test.
pub(crate) const LONG_BACKOFF: (&str, &str) = ("JOB_RETRY_BACKOFF", "1m");

impl TestApp {
    pub(crate) fn retry(&self, job: &str) -> Request {
        self.post(&format!("/jobs/{job}/retry"))
    }

    pub(crate) fn cancel(&self, job: &str) -> Request {
        self.post(&format!("/jobs/{job}/cancel"))
    }

    /// The administrators' notifications of both services, as their types and payloads, once ours are published.
    pub(crate) async fn alarms(&self) -> Vec<(String, Value)> {
        self.until_none("notifications WHERE published_at IS NULL")
            .await;
        let (mut entries, mut seen) = (
            self.stream(super::INTENTS).await,
            std::collections::HashSet::new(),
        );
        entries.retain(|entry| {
            entry["audience_kind"] == "admin_email" && seen.insert(entry["idempotency_key"].clone())
        });
        let read = |entry: &Value| {
            let payload = serde_json::from_str(text(&entry["payload_json"])).unwrap();
            (text(&entry["notification_type"]).to_owned(), payload)
        };
        entries.iter().map(read).collect()
    }

    pub(crate) async fn alarm_types(&self) -> Vec<String> {
        self.alarms()
            .await
            .into_iter()
            .map(|(kind, _)| kind)
            .collect()
    }

    pub(crate) async fn pause_turns(&self) {
        self.post("/queues/turns/pause").await.expect(204);
    }

    pub(crate) async fn resume_turns(&self) {
        self.post("/queues/turns/resume").await.expect(204);
    }

    /// The value of a series, which is named as `/metrics` shows it.
    pub(crate) async fn metric(&self, series: &str) -> f64 {
        let scrape = self.get_root("/metrics").await.text();
        let mut lines = scrape.lines();
        let value = lines.find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
        value.map_or(f64::NAN, |value| value.parse().unwrap())
    }

    pub(crate) async fn queue(&self, name: &str) -> Value {
        let all = self.get("/queues").await.expect(200);
        let found = items(&all["queues"])
            .iter()
            .find(|queue| queue["name"] == name);
        found.unwrap().clone()
    }
}

/// Each gives the id of a job.
impl Game<'_> {
    /// Waits for the newest job of this kind to be in `state`.
    pub(crate) async fn job_in(&self, kind: &str, state: &str) -> String {
        eventually(
            &format!("a {state} {kind} job of {}", self.id),
            async || {
                let newest = self.jobs(kind).await.pop()?;
                (newest["state"] == state).then(|| text(&newest["id"]).to_owned())
            },
        )
        .await
    }

    pub(crate) async fn failed_turn(&self) -> String {
        self.fail_turn().await;
        self.job_in("turn_generation", "failed").await
    }

    /// The engine holds the call until it is healed. It needs [`SHORT_CALLS`].
    pub(crate) async fn timed_out_turn(&self) -> String {
        self.hold_turn(Fault::Hold).await;
        self.job_in("turn_generation", "failed").await
    }

    /// The `turns` queue must be paused.
    pub(crate) async fn queued_turn(&self) -> String {
        self.make_due().await;
        self.job_in("turn_generation", "queued").await
    }

    /// It needs [`LONG_BACKOFF`].
    pub(crate) async fn retrying_turn(&self) -> String {
        self.fault(Op::Turn, Fault::fail(500), Next(1));
        self.make_due().await;
        self.job_in("turn_generation", "retrying").await
    }
}
