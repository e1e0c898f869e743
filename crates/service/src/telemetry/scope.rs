//! The fields that every log line of one request or job repeats. They travel
//! with the task, so that no function has to pass them on.

use std::cell::RefCell;
use std::sync::Arc;

tokio::task_local! {
    static SCOPE: RefCell<(Scope, Actor)>;
}

type Actor = Option<Arc<str>>;

#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub request_id: Option<String>,
    pub game_id: Option<String>,
    pub user_id: Option<String>,
    pub op_kind: Option<&'static str>,
    pub op_source: Option<&'static str>,
}

impl Scope {
    /// Runs `future` in this scope, with the [actor](Self::actor) of the task that calls this.
    /// Tasks that it spawns do not inherit it.
    pub fn run<F: Future>(self, future: F) -> impl Future<Output = F::Output> {
        SCOPE.scope(RefCell::new((self, Self::actor())), future)
    }

    /// A copy of the running task's scope; empty outside one.
    pub fn current() -> Self {
        SCOPE
            .try_with(|scope| scope.try_borrow().ok().map(|scope| scope.0.clone()))
            .ok()
            .flatten()
            .unwrap_or_default()
    }

    /// Adds what the running task has learned since its scope began.
    pub fn update(change: impl FnOnce(&mut Self)) {
        let _ = SCOPE.try_with(|scope| change(&mut scope.borrow_mut().0));
    }

    /// Who the running task works for. In a request it is the name of the caller's token, and
    /// there is none while tokens are off.
    pub fn actor() -> Option<Arc<str>> {
        let actor = SCOPE.try_with(|scope| scope.try_borrow().ok()?.1.clone());
        actor.ok().flatten()
    }

    /// Names the actor for the rest of the running task's scope.
    pub fn set_actor(actor: Arc<str>) {
        let _ = SCOPE.try_with(|scope| scope.borrow_mut().1 = Some(actor));
    }
}
