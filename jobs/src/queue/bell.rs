//! Wakes an idle apalis worker, which by itself would look again only at its next heartbeat.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    task::Poll,
};

use futures_util::{Stream, stream, task::AtomicWaker};
use redis::{
    Cmd, Pipeline, RedisFuture, Value,
    aio::{ConnectionLike, ConnectionManager},
};

#[derive(Default)]
pub(crate) struct Bell {
    rings: AtomicU64,
    worker: AtomicWaker,
}

impl Bell {
    pub(crate) fn ring(&self) {
        self.rings.fetch_add(1, Ordering::SeqCst);
        self.worker.wake();
    }

    /// apalis fetches whenever its task is woken, so the stream need never yield.
    pub(super) fn stream(self: Arc<Self>) -> impl Stream<Item = ()> + Unpin + Send + Sync {
        stream::poll_fn(move |task| {
            self.worker.register(task.waker());
            Poll::Pending
        })
    }
}

/// A worker's connection. A ring during a fetch that comes back empty would be spent on that
/// fetch, so it is repeated once the fetch is over.
#[derive(Clone)]
pub(super) struct Line {
    pub(super) connection: ConnectionManager,
    pub(super) bell: Arc<Bell>,
}

impl ConnectionLike for Line {
    fn req_packed_command<'a>(&'a mut self, command: &'a Cmd) -> RedisFuture<'a, Value> {
        Box::pin(async move {
            let rings = self.bell.rings.load(Ordering::SeqCst);
            let reply = self.connection.req_packed_command(command).await;
            if self.bell.rings.load(Ordering::SeqCst) != rings {
                self.bell.worker.wake();
            }
            reply
        })
    }

    fn req_packed_commands<'a>(
        &'a mut self,
        commands: &'a Pipeline,
        offset: usize,
        count: usize,
    ) -> RedisFuture<'a, Vec<Value>> {
        self.connection.req_packed_commands(commands, offset, count)
    }

    fn get_db(&self) -> i64 {
        self.connection.get_db()
    }
}
