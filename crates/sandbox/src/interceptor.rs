//! Counts a neighbour's calls and injects its faults, per game and operation.
//!
//! A call is counted and given its fault in one step. A test that has seen the count rise can
//! therefore change or release faults without racing that call.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock};

use chrono::{DateTime, Utc};
use serde::{Serialize, Serializer};
use serde_json::json;
use strum::VariantArray;
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

use crate::http::{Outcome, Reply, Request};
use crate::process_states::ProcessStates;
use crate::{Fault, Times, lock};

/// In place of a game id: a fault for all games that have none of their own.
pub const EVERY_GAME: &str = "*";

/// Per game and operation, so that status polls never push a turn call out of the log.
const CALLS_KEPT: usize = 100;

#[derive(Clone, Debug, Serialize)]
pub struct Call {
    pub arrived_at: DateTime<Utc>,
    /// Names are in lower case.
    pub headers: BTreeMap<String, String>,
    pub query: BTreeMap<String, String>,
    #[serde(serialize_with = "as_text")]
    pub body: Vec<u8>,
}

fn as_text<S: Serializer>(body: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&String::from_utf8_lossy(body))
}

/// The faults and the call log of one neighbour, whose handle dereferences to it.
pub struct Interceptor<Op> {
    games: Mutex<HashMap<String, HashMap<Op, OperationState>>>,
    arrivals: Notify,
    /// Only an engine that the Runtime Manager's double controls has these, and pays for them.
    pub(crate) processes: OnceLock<Arc<ProcessStates>>,
}

#[derive(Default)]
struct OperationState {
    fault: Option<(Fault, Times)>,
    released: CancellationToken,
    count: usize,
    recent: VecDeque<Call>,
}

impl OperationState {
    fn record(&mut self, request: &Request) {
        self.count += 1;
        if self.recent.len() == CALLS_KEPT {
            self.recent.pop_front();
        }
        self.recent.push_back(Call {
            arrived_at: Utc::now(),
            headers: request.headers.clone(),
            query: request.query.clone(),
            body: request.body.to_vec(),
        });
    }

    fn take_fault(&mut self) -> Option<(Fault, CancellationToken)> {
        let (fault, times) = self.fault.as_mut()?;
        times
            .take_one()
            .then(|| (fault.clone(), self.released.clone()))
    }
}

impl<Op> Default for Interceptor<Op> {
    fn default() -> Self {
        Self {
            games: Mutex::default(),
            arrivals: Notify::new(),
            processes: OnceLock::new(),
        }
    }
}

impl<Op: Copy + Eq + Hash + AsRef<str> + VariantArray> Interceptor<Op> {
    /// Replaces the fault of this game and operation.
    pub fn set_fault(&self, game_id: &str, op: Op, fault: Fault, times: Times) {
        let mut games = lock(&self.games);
        games
            .entry(game_id.into())
            .or_default()
            .entry(op)
            .or_default()
            .fault = Some((fault, times));
    }

    /// Removes the game's faults and lets its held calls go on.
    pub fn clear_faults(&self, game_id: &str) {
        self.remove_faults(game_id, |_| true);
    }

    /// Lets the game's held calls go on, and holds no further ones.
    pub fn release(&self, game_id: &str) {
        self.remove_faults(game_id, Fault::holds);
    }

    /// Drops the game's faults, counts and log.
    pub fn forget_calls(&self, game_id: &str) {
        self.clear_faults(game_id);
        lock(&self.games).remove(game_id);
    }

    /// How many calls have arrived, whatever became of them.
    pub fn count(&self, game_id: &str, op: Op) -> usize {
        self.read(game_id, op, |state| state.count)
    }

    /// The latest hundred calls, oldest first.
    pub fn calls(&self, game_id: &str, op: Op) -> Vec<Call> {
        self.read(game_id, op, |state| state.recent.iter().cloned().collect())
    }

    /// Returns once `count` calls have arrived. It has no timeout of its own.
    pub async fn wait_for_calls(&self, game_id: &str, op: Op, count: usize) {
        loop {
            let arrival = self.arrivals.notified();
            if self.count(game_id, op) >= count {
                return;
            }
            arrival.await;
        }
    }

    /// Records the call, then does `work` as far as the call's fault allows.
    pub(crate) async fn run(
        &self,
        game_id: &str,
        op: Op,
        request: &Request,
        work: impl Future<Output = Outcome>,
    ) -> Outcome {
        let fault = {
            let mut games = lock(&self.games);
            let state = games
                .entry(game_id.into())
                .or_default()
                .entry(op)
                .or_default();
            state.record(request);
            state
                .take_fault()
                .or_else(|| games.get_mut(EVERY_GAME)?.get_mut(&op)?.take_fault())
        };
        self.arrivals.notify_waiters();
        let call = async {
            match fault {
                Some((fault, released)) => fault.apply(released, work).await,
                None => work.await,
            }
        };
        match self.processes.get() {
            Some(processes) => Box::pin(processes.run(game_id, call)).await,
            None => call.await,
        }
    }

    /// Records a call that is turned away before any fault could apply.
    pub(crate) fn record(&self, game_id: &str, op: Op, request: &Request) {
        lock(&self.games)
            .entry(game_id.into())
            .or_default()
            .entry(op)
            .or_default()
            .record(request);
        self.arrivals.notify_waiters();
    }

    /// Serves `path`, the part of a route after `/sandbox/games/{id}`.
    pub(crate) fn control(&self, game_id: &str, path: &[&str], request: &Request) -> Outcome {
        match (request.method.as_str(), path) {
            ("PUT", ["faults", name]) => {
                let (fault, times) = Fault::from_request(request)?;
                for op in Self::named(name)? {
                    self.set_fault(game_id, op, fault.clone(), times);
                }
            }
            ("DELETE", ["faults"]) => self.clear_faults(game_id),
            ("POST", ["release"]) => self.release(game_id),
            ("GET", ["calls"]) => {
                let log = Op::VARIANTS.iter().map(|op| {
                    let calls = json!({"count": self.count(game_id, *op), "recent": self.calls(game_id, *op)});
                    (op.as_ref(), calls)
                });
                return Ok(Reply::json(200, &log.collect::<BTreeMap<_, _>>()));
            }
            _ => return Err(request.no_route()),
        }
        Ok(Reply::no_content())
    }

    fn named(name: &str) -> Result<Vec<Op>, Reply> {
        let all = Op::VARIANTS.iter();
        let ops: Vec<Op> = all
            .clone()
            .filter(|op| name == "all" || name == op.as_ref())
            .copied()
            .collect();
        if ops.is_empty() {
            let known = all.map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
            return Err(Reply::invalid(format!(
                "unknown operation {name:?}: use all, {known}"
            )));
        }
        Ok(ops)
    }

    fn remove_faults(&self, game_id: &str, is_removed: impl Fn(&Fault) -> bool) {
        for state in lock(&self.games)
            .get_mut(game_id)
            .into_iter()
            .flat_map(HashMap::values_mut)
        {
            state.fault.take_if(|(fault, _)| is_removed(fault));
            std::mem::take(&mut state.released).cancel();
        }
    }

    fn read<T: Default>(
        &self,
        game_id: &str,
        op: Op,
        view: impl FnOnce(&OperationState) -> T,
    ) -> T {
        let games = lock(&self.games);
        games
            .get(game_id)
            .and_then(|states| states.get(&op))
            .map(view)
            .unwrap_or_default()
    }
}
