//! Running a new container, and recording it once its engine answers.

use std::time::Duration;

use gamemaster_entities::values::ImageRef;
use gamemaster_rtmanager_wire::{EngineExit, ExitCause, Health};
use tokio::time::{Instant, sleep, timeout_at};

use super::{Operation, Outcome};
use crate::clock::now;
use crate::driver::{Launch, Place, State};
use crate::error::{Because, Code, Failure, Result};
use crate::output::Tail;
use crate::store::{OpKind, Record};

/// The pause between two questions to a new engine doubles from the first to the longest.
const FIRST_PAUSE: Duration = Duration::from_millis(5);
const LONGEST_PAUSE: Duration = Duration::from_millis(100);

impl Operation<'_> {
    /// No engine of the game may be running.
    pub(super) async fn launch(&mut self, image: &ImageRef, place: &Place) -> Result<Outcome> {
        // The new engine gets calls before the record names it. Without this mark the record would
        // meanwhile claim that no engine runs, which the Game Master takes as the end of a call.
        if let Some(record) = self.record.as_ref().filter(|record| !record.replacing) {
            self.save(record.replacing(), None, None).await?;
        }
        let started_at = now();
        let id = match self.run_container(image, place).await {
            Ok(id) => id,
            // The driver may have started the container, so it is left to the reconciler to find out.
            Err(failure) if failure.is_outage => return Err(failure),
            // Recovery's caller may have left by now, and learns the cause from this exit alone.
            Err(failure) => {
                let last = self
                    .record
                    .as_ref()
                    .and_then(|it| it.container_id.as_deref());
                let mut exit = EngineExit::new(
                    last.unwrap_or_default(),
                    image.as_str(),
                    ExitCause::StartFailed,
                    now(),
                );
                exit.output = Tail::STORED.of(&failure.message);
                return self.fail_replacement(failure, Some(exit)).await;
            }
        };
        let record = Record {
            started_at,
            ..self.running(&id, image.as_str(), place)
        };
        let (failure, exit) = match self.await_answer(&id, &record).await {
            Ok(None) => match self.record_start(record).await {
                Ok(outcome) => return Ok(outcome),
                Err(failure) => (failure, None),
            },
            Ok(Some((failure, exit))) => (failure, Some(exit)),
            Err(failure) => (failure, None),
        };
        if let Err(error) = self.runtimes.driver.remove(&id).await {
            tracing::warn!(%error, "cannot remove an unrecorded container; the reconciler adopts it");
            return Err(failure);
        }
        self.fail_replacement(failure, exit).await
    }

    /// Reports that the game is left without an engine, and fails with `failure`.
    pub(super) async fn fail_replacement(
        &mut self,
        failure: Failure,
        exit: Option<EngineExit>,
    ) -> Result<Outcome> {
        if let Err(error) = self.report_failed_replacement(exit).await {
            tracing::warn!(%error, "cannot report that the game has no engine; the reconciler will");
        }
        Err(failure)
    }

    async fn run_container(&self, image: &ImageRef, place: &Place) -> Result<String> {
        self.remove_ended_containers().await?;
        let launch = Launch {
            game: self.context.game,
            image,
            place,
        };
        self.runtimes.driver.run(&launch).await
    }

    pub(super) async fn remove_ended_containers(&self) -> Result<()> {
        let (driver, game) = (&self.runtimes.driver, self.context.game);
        // Besides the recorded container, an interrupted start may have left one that holds the name.
        let recorded = self.record.as_ref();
        let recorded = recorded.and_then(|record| record.container_id.as_ref());
        let listed = driver.list(Some(game)).await?;
        let ended = listed.iter().filter(|found| !found.alive);
        let leftovers = ended.map(|found| &found.id);
        let leftovers: Vec<_> = leftovers.filter(|&id| Some(id) != recorded).collect();
        for id in recorded.into_iter().chain(leftovers) {
            driver.remove(id).await?;
        }
        Ok(())
    }

    async fn record_start(&mut self, record: Record) -> Result<Outcome> {
        let event = Health::ContainerStarted {
            image_ref: record.image_ref.clone(),
        };
        let saved = self.save(record, Some(OpKind::Start), Some(event)).await;
        saved.map_err(|failure| Failure {
            is_outage: failure.is_outage,
            ..Code::ContainerStartFailed.because(format!(
                "the engine started, but cannot be recorded: {}",
                failure.message
            ))
        })
    }

    /// Waits for the engine's first answer, since callers use the endpoint as soon as they have it.
    /// A slow engine is no failure, because the probe reports on it. One that has ended is, and
    /// its failure and exit are given.
    async fn await_answer(
        &self,
        id: &str,
        record: &Record,
    ) -> Result<Option<(Failure, EngineExit)>> {
        let (runtimes, endpoint) = (self.runtimes, record.engine_endpoint.as_str());
        let deadline = Instant::now() + runtimes.settings.start_timeout;
        let ask = || timeout_at(deadline, runtimes.health_check.ask(endpoint));
        let mut pause = FIRST_PAUSE;
        while !matches!(ask().await, Ok(Ok(()))) {
            // The deadline must not cut this off: inspecting an engine that has ended can be slow.
            let state = runtimes.driver.inspect(id).await?.map(|found| found.state);
            let (code, oom) = match state {
                Some(State::Alive { .. } | State::Unknown { .. }) if Instant::now() < deadline => {
                    sleep(pause).await;
                    pause = LONGEST_PAUSE.min(pause * 2);
                    continue;
                }
                Some(State::Alive { .. } | State::Unknown { .. }) => {
                    tracing::warn!(endpoint, "the engine runs, but does not answer yet");
                    break;
                }
                Some(State::Exited { code, oom }) => (code, oom),
                None => (None, false),
            };
            let how = match code {
                _ if oom => "ran out of memory".to_owned(),
                Some(code) => format!("exited with code {code}"),
                None => "ended".to_owned(),
            };
            let exit = runtimes.describe_exit(id, &record.image_ref, ExitCause::StartFailed, code);
            let exit = exit.await;
            let failure = Code::ContainerStartFailed.because(format!(
                "the engine {how} at its start; its last output: {:?}",
                Tail::QUOTED.of(&exit.output).trim()
            ));
            return Ok(Some((failure, exit)));
        }
        Ok(None)
    }
}
