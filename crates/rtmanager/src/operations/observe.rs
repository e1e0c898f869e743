//! Makes a game's record true. It changes records only. A driver that is asked about an engine which
//! has died may keep another from starting in its place, and nothing else changes a container.

use gamemaster_rtmanager_wire::{DesiredStatus, EngineExit, ExitCause, Health, Status};

use super::{Operation, Outcome};
use crate::clock::now;
use crate::driver::State;
use crate::error::{Because, Code, Result};
use crate::output::Tail;
use crate::store::{OpKind, Record};

impl Operation<'_> {
    pub(super) async fn observe(&mut self) -> Result<()> {
        // Nothing may be decided by the placeholders of a record that cannot be read.
        if self
            .record
            .as_ref()
            .is_some_and(|record| !record.is_readable())
        {
            return Ok(());
        }
        self.check_recorded().await?;
        if self
            .record
            .as_ref()
            .is_none_or(|record| record.status != Status::Running)
        {
            self.adopt().await?;
        }
        // We hold the lease, so whoever began the replacement is gone.
        self.report_failed_replacement(None).await
    }

    async fn check_recorded(&mut self) -> Result<()> {
        let Some(record) = self.record.clone() else {
            return Ok(());
        };
        let Some(id) = record.running_container() else {
            return Ok(());
        };
        let found = self.runtimes.driver.inspect(id).await?;
        let saved = match found.map(|found| found.state) {
            Some(State::Exited { code, oom }) => self.record_exit(&record, id, code, oom).await,
            Some(state) if state.unhealthy_reason().is_some() == record.unhealthy => return Ok(()),
            Some(state) => {
                let next = Record {
                    unhealthy: state.unhealthy_reason().is_some(),
                    ..record
                };
                let event = state
                    .unhealthy_reason()
                    .map(|state| Health::InspectUnhealthy {
                        state: state.into(),
                    });
                self.save(next, None, event).await
            }
            None => {
                // After a failover or a restore, the record can name the predecessor of what runs.
                if self.adopt().await? {
                    return Ok(());
                }
                self.record_disappearance(&record, id).await
            }
        };
        saved.map(drop)
    }

    async fn record_exit(
        &mut self,
        record: &Record,
        id: &str,
        exit_code: Option<i64>,
        oom: bool,
    ) -> Result<Outcome> {
        let kind = Some(OpKind::ObservedExited);
        // A stop on request was cut off after its signal, so this is no death.
        if record.desired_status == DesiredStatus::Stopped {
            let reason = record.stop_reason;
            let event = Health::ContainerStopped { reason };
            return self.save(record.stopped(), kind, Some(event)).await;
        }
        let cause = match oom {
            true => ExitCause::OutOfMemory,
            false => ExitCause::Exited,
        };
        let exit = self
            .runtimes
            .describe_exit(id, &record.image_ref, cause, exit_code);
        let exit = exit.await;
        let output = Some(Tail::QUOTED.of(&exit.output));
        let event = match oom {
            true => Health::ContainerOom { exit_code, output },
            false => Health::ContainerExited { exit_code, output },
        };
        self.save_with_exit(record.stopped(), kind, Some(event), Some(exit))
            .await
    }

    async fn record_disappearance(&mut self, record: &Record, id: &str) -> Result<Outcome> {
        // The driver also loses sight of an engine when its folder is deleted or the driver is
        // changed. The Game Master would take `removed` as proof that a turn call is over.
        let endpoint = &record.engine_endpoint;
        if self.runtimes.health_check.ask(endpoint).await.is_ok() {
            return Err(Code::Conflict.because(format!(
                "the container {id} is gone, but an engine still answers at {endpoint}; end it by hand"
            )));
        }
        let exit = EngineExit::new(id, &record.image_ref, ExitCause::Disappeared, now());
        let (kind, event) = (OpKind::ReconcileDispose, Health::ContainerDisappeared {});
        self.save_with_exit(record.removed(), Some(kind), Some(event), Some(exit))
            .await
    }

    /// Says whether there was a container to adopt.
    async fn adopt(&mut self) -> Result<bool> {
        let (runtimes, game) = (self.runtimes, self.context.game);
        let containers = runtimes.driver.list(Some(game)).await?;
        for listed in containers.into_iter().filter(|listed| listed.alive) {
            let found = runtimes.driver.inspect(&listed.id).await?;
            let Some(found) = found.filter(|found| !matches!(found.state, State::Exited { .. }))
            else {
                continue;
            };
            let place = runtimes
                .driver
                .placer()
                .adopt(&runtimes.store, game, &found)
                .await?;
            let mut record = Record {
                started_at: found.started_at,
                ..self.running(&listed.id, &found.image_ref, &place)
            };
            // Nobody has asked us for this engine, so it undoes no stop on request.
            if let Some(before) = &self.record {
                record.desired_status = before.desired_status;
                record.stop_reason = before.stop_reason;
                record.stop_requested_at = before.stop_requested_at;
            }
            let event = Health::ContainerStarted {
                image_ref: found.image_ref,
            };
            return self
                .save(record, Some(OpKind::ReconcileAdopt), Some(event))
                .await
                .map(|_| true);
        }
        Ok(false)
    }

    /// No event told of the old engine's stop, so without this its game would stall unnoticed.
    /// `exit` is that of the new engine, if one ran.
    pub(super) async fn report_failed_replacement(
        &mut self,
        exit: Option<EngineExit>,
    ) -> Result<()> {
        let Some(record) = self.record.as_ref().filter(|record| record.replacing) else {
            return Ok(());
        };
        let output = exit.as_ref().map_or("", |exit| &exit.output);
        let event = Health::ContainerExited {
            exit_code: exit.as_ref().and_then(|exit| exit.exit_code),
            output: Some(Tail::QUOTED.of(output)),
        };
        self.save_with_exit(record.stopped(), None, Some(event), exit)
            .await
            .map(drop)
    }
}
