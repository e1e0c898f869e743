//! Asks the engines of unreachable games for their status, since the event that tells of a
//! recovery can be lost.

use std::{sync::Arc, time::Duration};

use futures_util::{StreamExt, stream};
use gamemaster_entities::{PageRequest, Queue, Runtime, RuntimeFilter, values::RuntimeStatus};
use tokio::time::Instant;

use crate::{
    Context,
    duty::{Duty, Pass},
    health,
};

const INTERVAL: Duration = Duration::from_secs(10);
const AT_ONCE: usize = 500;

pub(crate) struct Prober;

impl Duty for Prober {
    const NAME: &str = "prober";

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        let started = Instant::now();
        let mut page = PageRequest {
            size: 1000,
            token: None,
        };
        loop {
            let status = Some(RuntimeStatus::EngineUnreachable);
            let games = cx
                .store
                .runtimes(
                    RuntimeFilter {
                        status,
                        ..Default::default()
                    },
                    &page,
                )
                .await?;
            stream::iter(games.items)
                .for_each_concurrent(AT_ONCE, |game| probe(cx, game))
                .await;
            page.token = games.next_token;
            if page.token.is_none() {
                return Ok(INTERVAL.saturating_sub(started.elapsed()));
            }
        }
    }
}

async fn probe(cx: &Arc<Context>, seen: Runtime) {
    if cx.engine.status(&seen.engine_endpoint).await.is_err() {
        return;
    }
    let recovered = cx.change(Queue::Control, &seen.game_id, move |game| {
        // Whatever happened to the game during the probe is newer than its answer.
        if game.runtime.updated_at == seen.updated_at {
            health::recover(game);
        }
    });
    if let Err(error) = recovered.await {
        tracing::warn!(game_id = seen.game_id.as_str(), %error, "could not store a recovery");
    }
}
