//! Asks the engines of unreachable games for their status, since the event that tells of a
//! recovery can be lost. An engine counts as back only if it stands at the right turn.

use std::{sync::Arc, time::Duration};

use futures_util::{StreamExt, stream};
use gamemaster_clients::engine::Engine;
use gamemaster_entities::{
    PageRequest, Queue, Runtime, RuntimeFilter, Store, values::RuntimeStatus,
};
use gamemaster_service::duty::{Duty, Pass};
use tokio::time::Instant;

use crate::{
    commit::GameWriter,
    rules::health::{self, Probe},
};

const INTERVAL: Duration = Duration::from_secs(10);
const AT_ONCE: usize = 500;

pub(crate) struct Prober {
    pub(crate) store: Store,
    pub(crate) writer: Arc<GameWriter>,
    pub(crate) engine: Engine,
    pub(crate) recovery_is_enabled: bool,
}

impl Duty for Prober {
    const NAME: &str = "prober";

    async fn pass(&mut self) -> Pass {
        let started = Instant::now();
        let mut page = PageRequest {
            size: 1000,
            token: None,
        };
        loop {
            let status = Some(RuntimeStatus::EngineUnreachable);
            let games = self
                .store
                .runtimes(
                    RuntimeFilter {
                        status,
                        ..Default::default()
                    },
                    &page,
                )
                .await?;
            let readable = games.items.into_iter().filter(is_readable);
            stream::iter(readable)
                .for_each_concurrent(AT_ONCE, |game| self.probe(game))
                .await;
            page.token = games.next_token;
            if page.token.is_none() {
                return Ok(INTERVAL.saturating_sub(started.elapsed()));
            }
        }
    }
}

fn is_readable(game: &Runtime) -> bool {
    game.unreadable.is_empty()
}

impl Prober {
    async fn probe(&self, seen: Runtime) {
        let probe = Probe::of(&seen, self.engine.status(&seen.engine_endpoint).await);
        let is_known = match probe {
            // Recovery replaces the engine of a failed patch, whatever that answers.
            Probe::Right(_) | Probe::Wrong(_) if seen.image_is_in_doubt() => true,
            Probe::Right(_) => false,
            Probe::Wrong(_) => health::has_wrong_engine(&seen),
            // The event that made the game unreachable may have come while recovery was not at work.
            Probe::Silent(_) => {
                !self.recovery_is_enabled
                    || seen.examine_at.or(seen.restart_at).is_some()
                    || seen.recovery_has_given_up()
            }
        };
        if is_known {
            return;
        }
        let recovered = self
            .writer
            .change(Queue::Control, &seen.game_id, move |game| {
                // Whatever happened to the game during the probe is newer than its answer.
                let is_current = game.runtime.updated_at == seen.updated_at;
                match &probe {
                    Probe::Right(_) if is_current => health::engine_answers(game),
                    // An engine that a job has just started may still be loading its save.
                    Probe::Wrong(mismatch) if is_current && game.live_jobs().next().is_none() => {
                        health::engine_is_wrong(game, mismatch, true)
                    }
                    Probe::Silent(_) if is_current => game.examine_now(),
                    _ => {}
                }
            });
        if let Err(error) = recovered.await {
            tracing::warn!(game_id = seen.game_id.as_str(), %error, "could not store a recovery");
        }
    }
}
