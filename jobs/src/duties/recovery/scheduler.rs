//! Starts the examinations and the restarts that are due, nearest deadlines first.

use std::{collections::HashMap, sync::Arc, time::Duration};

use futures_util::future::join_all;
use gamemaster_entities::{ErrorCode, Runtime, Store, values::GameId};
use gamemaster_service::duty::{Duty, DutyError, Pass};
use tokio::{
    sync::mpsc,
    task::JoinSet,
    time::{Instant, timeout},
};

use super::examiner::Examiner;
use crate::{
    requests::{Caller, PlannedRestart},
    rules::recovery,
    signals::{POLL, Signals},
};

/// A frozen engine holds its examination for the whole probe timeout, so many run at once.
const MAX_EXAMINATIONS: usize = 512;
/// One replica at a time creates restarts, so that their pace holds over all of them.
const RESTARTS_LEASE: (&str, Duration) = ("recovery_restarts", Duration::from_secs(2));
/// The rest while something is due that cannot begin yet.
const WHILE_HELD_BACK: Duration = Duration::from_millis(100);
/// This many games in new trouble at once are taken for the loss of a host.
const MANY: usize = 8;
/// Each of them takes a connection for a moment, and turns need the rest of the pool.
const TRANSACTIONS_AT_ONCE: usize = 4;
/// A game whose restart is refused, as for an unreadable row, leaves its place to others for this long.
const AFTER_A_REFUSAL: Duration = Duration::from_secs(5);

pub(crate) struct RecoveryScheduler {
    replica: Arc<str>,
    store: Store,
    signals: Arc<Signals>,
    examiner: Arc<Examiner>,
    examinations: JoinSet<()>,
    refused_at: HashMap<GameId, Instant>,
}

impl Duty for RecoveryScheduler {
    const NAME: &str = "recovery";

    async fn pass(&mut self) -> Pass {
        while self.examinations.try_join_next().is_some() {}
        let due = self.store.recovery_due().await?;
        let is_due = |left: Option<Duration>| left == Some(Duration::ZERO);
        let mut rest = POLL;
        if is_due(due.examination_in) || is_due(due.restart_in) {
            let beside_older_replica = self.store.has_older_replica().await?;
            if is_due(due.examination_in) {
                self.start_examinations(beside_older_replica).await?;
                rest = WHILE_HELD_BACK;
            }
            if is_due(due.restart_in) && self.examiner.policy.is_enabled && !beside_older_replica {
                rest = rest.min(self.start_restarts().await?);
            }
        }
        let coming = [due.examination_in, due.restart_in].into_iter().flatten();
        Ok(coming
            .filter(|left| !left.is_zero())
            .fold(rest, Duration::min))
    }

    async fn woken(&mut self) {
        self.signals.recovery.notified().await;
    }
}

impl RecoveryScheduler {
    pub(crate) fn new(
        replica: Arc<str>,
        store: Store,
        signals: Arc<Signals>,
        examiner: Examiner,
    ) -> Self {
        Self {
            replica,
            store,
            signals,
            examiner: Arc::new(examiner),
            examinations: JoinSet::new(),
            refused_at: HashMap::new(),
        }
    }

    async fn start_examinations(&mut self, beside_older_replica: bool) -> Result<(), DutyError> {
        let free = u32::try_from(MAX_EXAMINATIONS - self.examinations.len())?;
        let games = self
            .store
            .claim_examinations(free, self.examiner.lease)
            .await?;
        let is_new = |game: &Runtime| {
            game.recovery
                .as_ref()
                .is_none_or(|recovery| recovery.down_since.is_none())
        };
        let are_many = games.iter().filter(|game| is_new(game)).count() >= MANY;
        let (unfinished, mut all_finished) = mpsc::channel::<()>(1);
        for game in games {
            let unfinished = is_new(&game).then(|| unfinished.clone());
            let (examiner, id) = (self.examiner.clone(), game.game_id.clone());
            self.examinations.spawn(async move {
                if let Err(error) = examiner.examine(game, beside_older_replica).await {
                    tracing::warn!(game_id = id.as_str(), %error, "could not examine a game");
                }
                drop(unfinished);
            });
        }
        // Otherwise the games that happen to be examined first would take the places of nearer ones.
        drop(unfinished);
        if are_many {
            let _ = timeout(POLL, all_finished.recv()).await;
        }
        Ok(())
    }

    /// Gives the time to rest.
    async fn start_restarts(&mut self) -> Pass {
        let (duty, lease) = RESTARTS_LEASE;
        if !self.store.hold_duty(duty, &self.replica, lease).await? {
            return Ok(POLL);
        }
        let pace = recovery::pace(&self.store.recovery_counts().await?);
        self.refused_at
            .retain(|_, at| at.elapsed() < AFTER_A_REFUSAL);
        let refused: Vec<&GameId> = self.refused_at.keys().collect();
        let games = self
            .store
            .due_restarts(pace.restarts, pace.untried_silent, &refused)
            .await?;
        let caller = Caller {
            origin: recovery::origin(),
            key: None,
            waits: false,
        };
        for games in games.chunks(TRANSACTIONS_AT_ONCE) {
            let accepting = games
                .iter()
                .map(|id| self.examiner.requests.accept(id, &PlannedRestart, &caller));
            for (id, accepted) in games.iter().zip(join_all(accepting).await) {
                let game_id = id.as_str();
                match accepted {
                    Ok(_) => tracing::info!(game_id, "recovery restarts an engine"),
                    Err(error) => {
                        tracing::warn!(game_id, %error, "could not create a restart");
                        if error.code == ErrorCode::Conflict {
                            self.refused_at.insert(id.clone(), Instant::now());
                        }
                    }
                }
            }
        }
        Ok(if pace.untried_silent {
            WHILE_HELD_BACK
        } else {
            POLL
        })
    }
}
