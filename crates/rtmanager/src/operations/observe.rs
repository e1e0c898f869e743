//! Makes a game's record true. It changes records only, and never a container.

use gamemaster_rtmanager_wire::{Health, Status};

use super::Operation;
use crate::driver::State;
use crate::error::Result;
use crate::store::{OpKind, Record};

impl Operation<'_> {
    pub(super) async fn observe(&mut self) -> Result<()> {
        self.check_recorded().await?;
        if self
            .record
            .as_ref()
            .is_none_or(|record| record.status != Status::Running)
        {
            self.adopt().await?;
        }
        // We hold the lease, so whoever began the replacement is gone.
        self.report_failed_replacement().await
    }

    async fn check_recorded(&mut self) -> Result<()> {
        let Some(record) = &self.record else {
            return Ok(());
        };
        let Some(id) = record.running_container() else {
            return Ok(());
        };
        let found = self.runtimes.driver.inspect(id).await?;
        let (next, kind, event) = match found.map(|found| found.state) {
            Some(State::Alive { unhealthy }) if unhealthy.is_some() == record.unhealthy => {
                return Ok(());
            }
            Some(State::Alive { unhealthy }) => (
                Record {
                    unhealthy: unhealthy.is_some(),
                    ..record.clone()
                },
                None,
                unhealthy.map(|state| Health::InspectUnhealthy {
                    state: state.into(),
                }),
            ),
            Some(State::Exited {
                code: exit_code,
                oom,
            }) => (
                record.stopped(),
                Some(OpKind::ObservedExited),
                Some(match oom {
                    true => Health::ContainerOom { exit_code },
                    false => Health::ContainerExited { exit_code },
                }),
            ),
            None => (
                record.removed(),
                Some(OpKind::ReconcileDispose),
                Some(Health::ContainerDisappeared {}),
            ),
        };
        self.save(next, kind, event).await.map(drop)
    }

    async fn adopt(&mut self) -> Result<()> {
        let (runtimes, game) = (self.runtimes, self.context.game);
        let containers = runtimes.driver.list(Some(game)).await?;
        for listed in containers.into_iter().filter(|listed| listed.alive) {
            let found = runtimes.driver.inspect(&listed.id).await?;
            let Some(found) = found.filter(|found| matches!(found.state, State::Alive { .. }))
            else {
                continue;
            };
            let port = found
                .port
                .filter(|_| runtimes.settings.loopback_ports.is_some());
            if let Some(port) = port {
                runtimes.store.release_port(game).await?;
                runtimes.store.claim_port(game, port).await?;
            }
            let record = Record {
                started_at: found.started_at,
                ..self.running(&listed.id, &found.image_ref, port)
            };
            let event = Health::ContainerStarted {
                image_ref: found.image_ref,
            };
            return self
                .save(record, Some(OpKind::ReconcileAdopt), Some(event))
                .await
                .map(drop);
        }
        Ok(())
    }

    /// No event told of the old engine's stop, so without this its game would stall unnoticed.
    pub(super) async fn report_failed_replacement(&mut self) -> Result<()> {
        let Some(record) = self.record.as_ref().filter(|record| record.replacing) else {
            return Ok(());
        };
        let event = Health::ContainerExited { exit_code: None };
        self.save(record.stopped(), None, Some(event))
            .await
            .map(drop)
    }
}
