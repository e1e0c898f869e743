//! The leases of this replica's running jobs, renewed together.
//!
//! The database's clock decides when others may take a job. This replica's monotonic clock decides
//! when its own worker must stop acting, and that is sooner unless PostgreSQL has lost the claim.
//! Such a worker can still write nothing, and so cannot record a call for a turn.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard},
    time::Duration,
};

use gamemaster_entities::{Job, JobId, Store};
use gamemaster_service::duty::{Duty, Pass};
use tokio::time::Instant;

use crate::lock;

/// A job and the fence under which it is held.
type Key = (JobId, i64);

#[derive(Clone, Default)]
pub(crate) struct Leases(Arc<Mutex<HashMap<Key, Instant>>>);

impl Leases {
    pub(super) fn hold(&self, job: &Job, until: Instant) -> Lease {
        let key = (job.id, job.fence);
        self.ends().insert(key, until);
        Lease {
            leases: self.clone(),
            key,
        }
    }

    /// Whether a worker of this replica has the job under its present fence, even if that lease has lapsed.
    pub(super) fn has(&self, job: &Job) -> bool {
        self.ends().contains_key(&(job.id, job.fence))
    }

    fn ends(&self) -> MutexGuard<'_, HashMap<Key, Instant>> {
        lock(&self.0)
    }
}

/// A lease is renewed until it is dropped.
pub(super) struct Lease {
    leases: Leases,
    key: Key,
}

impl Lease {
    /// Once true it stays true: a worker that was frozen acts on nothing that it read before.
    pub(super) fn has_lapsed(&self) -> bool {
        self.leases
            .ends()
            .get(&self.key)
            .is_none_or(|&end| end <= Instant::now())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.leases.ends().remove(&self.key);
    }
}

pub(crate) struct LeaseKeeper {
    pub(crate) replica: Arc<str>,
    pub(crate) store: Store,
    pub(crate) leases: Leases,
    pub(crate) length: Duration,
}

impl Duty for LeaseKeeper {
    const NAME: &str = "lease keeper";

    async fn pass(&mut self) -> Pass {
        let (lease, asked) = (self.length, Instant::now());
        // Most jobs are over long before this, and are never renewed.
        let ageing: Vec<Key> = {
            let ends = self.leases.ends();
            let ageing = ends.iter().filter(|(_, end)| **end < asked + lease * 4 / 5);
            ageing.map(|(key, _)| *key).collect()
        };
        if !ageing.is_empty() {
            let renewed = self.store.renew_leases_of(&self.replica, &ageing, lease);
            let renewed = renewed.await?;
            let (mut ends, now) = (self.leases.ends(), Instant::now());
            for key in renewed {
                if let Some(end) = ends.get_mut(&key).filter(|end| **end > now) {
                    *end = asked + lease;
                }
            }
        }
        Ok(lease / 5)
    }
}
