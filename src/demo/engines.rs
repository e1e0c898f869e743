//! What the Lobby asks of the Runtime Manager: jobs through Redis, the rest through REST.

use anyhow::{Context, bail};
use futures_util::future::join_all;
use redis::AsyncCommands;
use redis::streams::{StreamRangeReply, StreamReadOptions, StreamReadReply};
use reqwest::Method;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::api::{Api, send};
use super::stack::Stack;
use super::terminal::report;

const RESULTS: &str = "runtime:job_results";

pub(super) struct Engines<'a> {
    pub(super) manager: Api,
    pub(super) stack: &'a Stack,
}

#[derive(Deserialize)]
struct Record {
    game_id: String,
    status: String,
    image_ref: String,
}

impl Engines<'_> {
    /// Gives the engine's endpoint.
    pub(super) async fn start(&self, game_id: &str, image_ref: &str) -> anyhow::Result<String> {
        self.job("runtime:start_jobs", game_id, ("image_ref", image_ref))
            .await
    }

    /// The demo may run for days, so it does not wait for the retention to remove a container.
    pub(super) async fn retire(&self, game_id: &str) {
        let retired = async {
            self.job("runtime:stop_jobs", game_id, ("reason", "finished"))
                .await?;
            let path = format!("runtimes/{game_id}/container");
            anyhow::Ok(
                send::<IgnoredAny>(self.manager.request(Method::DELETE, &path, "lobby")).await?,
            )
        };
        if let Err(error) = retired.await {
            report(game_id, format!("its engine was not cleaned up: {error}"));
        }
    }

    /// Starts again the engines that ended with an earlier run, and gives their games.
    pub(super) async fn restart_saved(&self) -> anyhow::Result<Vec<String>> {
        let listed = self.manager.runtimes::<Record>(&[]).await;
        let mut records = listed.context("cannot list the saved engines")?;
        records.retain(|record| record.status != "removed");
        let revivals = records.into_iter().map(async |record| {
            if let Err(error) = self.start(&record.game_id, &record.image_ref).await {
                report(&record.game_id, format!("has no engine: {error}"));
            }
            record.game_id
        });
        Ok(join_all(revivals).await)
    }

    /// Has a sandbox engine fail its turns in this way, or with `None` work again.
    pub(super) async fn fail_turns(
        &self,
        endpoint: &str,
        fault: Option<Value>,
    ) -> anyhow::Result<()> {
        let (http, url) = (self.manager.http(), format!("{endpoint}/sandbox/faults"));
        let request = match fault {
            Some(fault) => http.put(url + "/turn").json(&fault),
            None => http.delete(url),
        };
        request.send().await?.error_for_status()?;
        Ok(())
    }

    /// Publishes a job and waits for its game's next result, which has the endpoint.
    async fn job(
        &self,
        stream: &str,
        game_id: &str,
        field: (&str, &str),
    ) -> anyhow::Result<String> {
        let mut redis = self.stack.connect_to_redis().await?;
        let mut latest: StreamRangeReply = redis.xrevrange_count(RESULTS, "+", "-", 1).await?;
        let mut position = latest.ids.pop().map_or("0".into(), |entry| entry.id);
        let now = chrono::Utc::now().timestamp_millis().to_string();
        let fields = [("game_id", game_id), field, ("requested_at_ms", &now)];
        let _id: String = redis.xadd(stream, "*", &fields).await?;

        let wait = StreamReadOptions::default().block(0);
        loop {
            let reply: StreamReadReply =
                redis.xread_options(&[RESULTS], &[&position], &wait).await?;
            for entry in reply.keys.into_iter().flat_map(|stream| stream.ids) {
                let text = |field| entry.get::<String>(field).unwrap_or_default();
                match (text("game_id") == game_id, text("outcome") == "success") {
                    (true, true) => return Ok(text("engine_endpoint")),
                    (true, false) => bail!("{}: {}", text("error_code"), text("error_message")),
                    (false, _) => position = entry.id,
                }
            }
        }
    }
}
