//! A worker's connection to Redis, which loses no wake-up that comes during a fetch.

use std::sync::Arc;

use gamemaster_service::redis::SharedConnection;
use redis::{Cmd, Pipeline, RedisFuture, Value, aio::ConnectionLike};

use crate::signals::WorkerWakeup;

#[derive(Clone)]
pub(super) struct WorkerConnection {
    pub(super) connection: SharedConnection,
    pub(super) wakeup: Arc<WorkerWakeup>,
}

impl ConnectionLike for WorkerConnection {
    fn req_packed_command<'a>(&'a mut self, command: &'a Cmd) -> RedisFuture<'a, Value> {
        let reply = self.connection.req_packed_command(command);
        Box::pin(self.wakeup.repeated_after(reply))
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
