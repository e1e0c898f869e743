//! Which of an outbox's games this replica publishes.
//!
//! The replica that holds the outbox's lease is its leader, and serves all games. When rows pile
//! up, the other replicas offer to help, and the leader grants each a share of the games. Parts
//! change hands only between two passes, so no row is published twice for it. Release 0.1.0 grants
//! nothing, and no grant counts while it leads.

use std::{collections::HashSet, sync::Arc, time::Duration};

use gamemaster_entities::{Grant, Outbox, Parts, Store, StoreError, values::GameId};
use tokio::time::Instant;

use crate::signals::{News, Signals};

/// With more rows waiting than this, the leader is taken to be behind.
const BACKLOG: u32 = 500;
const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

enum Role {
    None,
    Leader {
        own: Parts,
        /// The replicas that wait for a grant, and what each is to get.
        to_grant: Vec<(String, Parts)>,
    },
    Helper(Grant),
}

impl Role {
    const SOLE_LEADER: Self = Self::Leader {
        own: Parts::ALL,
        to_grant: Vec::new(),
    };
}

pub(super) struct OutboxLease {
    store: Store,
    signals: Arc<Signals>,
    outbox: Outbox,
    replica: Arc<str>,
    length: Duration,
    role: Role,
    /// When the role was last confirmed.
    renewed_at: Option<Instant>,
    /// When it may next ask whether the leader is behind.
    look_at: Instant,
    /// Whether an offer of its help may be stored, which it has to follow up or withdraw.
    has_offered: bool,
    /// Whether a grant of its own may be stored.
    has_granted: bool,
    marked_at: Instant,
}

impl OutboxLease {
    pub(super) fn new(
        store: Store,
        signals: Arc<Signals>,
        outbox: Outbox,
        replica: Arc<str>,
        length: Duration,
    ) -> Self {
        Self {
            store,
            signals,
            outbox,
            replica,
            length,
            role: Role::None,
            renewed_at: None,
            look_at: Instant::now(),
            has_offered: false,
            has_granted: false,
            marked_at: Instant::now(),
        }
    }

    /// The games to read, once [`Self::open`] or [`Self::hold`] has said yes.
    pub(super) fn parts(&self) -> Parts {
        match &self.role {
            Role::Leader { own, .. } => *own,
            Role::Helper(grant) => grant.parts,
            Role::None => Parts::NONE,
        }
    }

    pub(super) fn is_helper(&self) -> bool {
        matches!(self.role, Role::Helper(_))
    }

    /// Whether the pass should end, so that the next one can grant parts.
    pub(super) fn has_parts_to_grant(&self) -> bool {
        matches!(&self.role, Role::Leader { to_grant, .. } if !to_grant.is_empty())
    }

    fn has_helpers(&self) -> bool {
        matches!(self.role, Role::Leader { own, .. } if own != Parts::ALL)
    }

    fn renewed_within(&self, time: Duration) -> bool {
        self.renewed_at.is_some_and(|at| at.elapsed() < time)
    }

    fn is_fresh(&self) -> bool {
        self.renewed_within(self.length / 3)
    }

    /// Has the role confirmed before it is next used.
    pub(super) fn require_renewal(&mut self) {
        self.renewed_at = None;
    }

    /// Begins a pass, and says whether there is work and some of it is this replica's. Nothing that
    /// an earlier pass has read may be published after this.
    pub(super) async fn open(&mut self) -> Result<bool, StoreError> {
        let is_idle_helper = self.has_offered && self.marked_at.elapsed() > self.length / 3;
        if is_idle_helper && !self.is_behind().await? {
            self.release().await?;
        }
        if self.is_fresh() {
            // A helper that has left must not leave its games waiting.
            if self.has_helpers() {
                self.review_helpers().await?;
            }
        } else if !self.store.has_unpublished(self.outbox).await? || !self.renew().await? {
            return Ok(false);
        }
        let has_news = self.has_parts_to_grant();
        if let Role::Leader { own, to_grant } = &mut self.role {
            for (helper, parts) in std::mem::take(to_grant) {
                // They are given up first, since a grant whose answer is lost may have been stored.
                (*own, self.has_granted) = (own.without(parts), true);
                self.store
                    .grant_parts(self.outbox, &self.replica, &helper, parts)
                    .await?;
            }
        }
        if has_news {
            self.signals.announce(self.news());
        }
        Ok(true)
    }

    /// Says whether all that this pass has read is still this replica's to publish.
    pub(super) async fn hold(&mut self) -> Result<bool, StoreError> {
        let parts = self.parts();
        let is_held = self.is_fresh() || self.renew().await?;
        Ok(is_held && parts.without(self.parts()) == Parts::NONE)
    }

    /// Takes the whole outbox, unless another replica leads. No mark of another is stored after that.
    pub(super) async fn take_all(&mut self) -> Result<bool, StoreError> {
        self.require_renewal();
        let asked = Instant::now();
        if !self.lead(self.length).await? {
            return Ok(false);
        }
        self.store.end_help(self.outbox, None).await?;
        self.has_offered = false;
        self.role = Role::SOLE_LEADER;
        self.renewed_at = Some(asked);
        Ok(true)
    }

    async fn lead(&self, length: Duration) -> Result<bool, StoreError> {
        self.store
            .hold_duty(self.outbox.name(), &self.replica, length)
            .await
    }

    async fn is_behind(&self) -> Result<bool, StoreError> {
        self.store.has_more_unpublished(self.outbox, BACKLOG).await
    }

    async fn renew(&mut self) -> Result<bool, StoreError> {
        let (asked, has_lasted) = (Instant::now(), self.renewed_within(self.length));
        self.require_renewal();
        if !self.lead(self.length).await? {
            self.role = self.help().await?.map_or(Role::None, Role::Helper);
        } else if has_lasted && matches!(self.role, Role::Leader { .. }) {
            self.review_helpers().await?;
        } else {
            // Another may have led meanwhile, and replayed without ending this one's grants.
            if self.has_granted || self.has_offered {
                self.store.end_help(self.outbox, None).await?;
                (self.has_granted, self.has_offered) = (false, false);
            }
            self.role = Role::SOLE_LEADER;
        }
        self.renewed_at = (!matches!(self.role, Role::None)).then_some(asked);
        Ok(self.renewed_at.is_some())
    }

    /// Goes on helping, or offers to if the leader is behind.
    async fn help(&mut self) -> Result<Option<Grant>, StoreError> {
        if !self.has_offered {
            if Instant::now() < self.look_at {
                return Ok(None);
            }
            self.look_at = Instant::now() + BETWEEN_LOOKS;
            if !self.is_behind().await? {
                return Ok(None);
            }
            self.has_offered = true;
        }
        self.store
            .offer_help(self.outbox, &self.replica, self.length)
            .await
    }

    /// Takes back the parts of helpers that have gone, and plans the shares of new ones.
    async fn review_helpers(&mut self) -> Result<(), StoreError> {
        let (mut own, mut waiting) = (Parts::ALL, Vec::new());
        for helper in self.store.helpers(self.outbox).await? {
            match helper.grant {
                Some(grant) if *grant.leader == *self.replica => own = own.without(grant.parts),
                None if *helper.replica != *self.replica => waiting.push(helper.replica),
                _ => {}
            }
        }
        let mut to_grant = Vec::new();
        if !waiting.is_empty() {
            let workers = self.store.live_workers().await?;
            let replicas: HashSet<_> = workers.iter().map(|worker| &worker.name).collect();
            let mut left = own;
            for helper in waiting {
                let Some(share) = left.share(replicas.len()) else {
                    break;
                };
                left = left.without(share);
                to_grant.push((helper, share));
            }
        }
        self.role = Role::Leader { own, to_grant };
        Ok(())
    }

    /// Marks rows as published, unless this replica has lost its role.
    pub(super) async fn mark(&mut self, rows: &[(&GameId, i64)]) -> Result<(), StoreError> {
        self.marked_at = Instant::now();
        let Role::Helper(grant) = &self.role else {
            return self
                .store
                .mark_published(self.outbox, &self.replica, rows)
                .await;
        };
        if !self
            .store
            .mark_published_for(self.outbox, (&self.replica, grant), rows)
            .await?
        {
            self.require_renewal();
        }
        Ok(())
    }

    pub(super) async fn release(&mut self) -> Result<(), StoreError> {
        self.require_renewal();
        match std::mem::replace(&mut self.role, Role::None) {
            Role::Leader { .. } => {
                // Its grants count until another leads, so the helpers can mark what they have sent.
                self.lead(Duration::ZERO).await?;
            }
            _ if self.has_offered => {
                self.store
                    .end_help(self.outbox, Some(&self.replica))
                    .await?;
                self.has_offered = false;
                // The leader gets the time to read these games, in case this release could not.
                self.look_at = Instant::now() + self.length / 3;
                self.signals.announce(self.news());
            }
            _ => {}
        }
        Ok(())
    }

    /// What wakes this outbox's publishers.
    fn news(&self) -> News {
        let events = self.outbox == Outbox::Events;
        News {
            events,
            notices: !events,
            ..News::default()
        }
    }
}
