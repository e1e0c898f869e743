//! Makes one game of a shared engine behave as if its own process had been killed or frozen.

use std::collections::HashMap;

use tokio::sync::watch;

use crate::flaw::Flaw;
use crate::http::{Outcome, Reply};

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Condition {
    #[default]
    Running,
    /// Calls wait, and go on if the process runs again.
    Frozen,
    /// Calls are hung up on.
    Ended,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct ProcessState {
    pub(crate) condition: Condition,
    /// This rises with each new process, which knows nothing of its predecessor's calls.
    pub(crate) generation: u32,
    pub(crate) flaw: Option<Flaw>,
}

#[derive(Default)]
pub(crate) struct ProcessStates(watch::Sender<HashMap<String, ProcessState>>);

impl ProcessStates {
    pub(crate) fn set(&self, game_id: &str, state: ProcessState) {
        self.0
            .send_if_modified(|states| states.insert(game_id.into(), state) != Some(state));
    }

    pub(crate) fn flaw(&self, game_id: &str) -> Option<Flaw> {
        self.0.borrow().get(game_id)?.flaw
    }

    /// Lets `call` go on only while the game's present process runs.
    pub(crate) async fn run(&self, game_id: &str, call: impl Future<Output = Outcome>) -> Outcome {
        let (mut states, mut call) = (self.0.subscribe(), std::pin::pin!(call));
        let mut first_generation = None;
        loop {
            let state = states.borrow_and_update().get(game_id).copied();
            let state = state.unwrap_or_default();
            let generation = *first_generation.get_or_insert(state.generation);
            if state.condition == Condition::Ended || state.generation != generation {
                return Err(Reply::HangUp);
            }
            tokio::select! {
                biased;
                _ = states.changed() => {}
                outcome = &mut call, if state.condition == Condition::Running => return outcome,
            }
        }
    }
}
