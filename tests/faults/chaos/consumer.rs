//! Reads a stream all through the run, as the Lobby would: what Redis loses before then is missed.

use std::collections::HashSet;

use redis::{Client, RedisResult};
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use crate::support::*;

/// Gives the last id, and one line of the wanted fields per entry: far less to parse than entries.
const READ: &str = "#!lua flags=no-writes
    local last, lines = ARGV[1], {}
    for n, entry in ipairs(redis.call('XRANGE', KEYS[1], '(' .. last, '+', 'COUNT', 2000)) do
        local fields, line = {}, {}
        for at = 1, #entry[2], 2 do fields[entry[2][at]] = entry[2][at + 1] end
        for at = 2, #ARGV do line[at - 1] = fields[ARGV[at]] or '' end
        last, lines[n] = entry[1], table.concat(line, ' ')
    end
    return {last, table.concat(lines, '\\n')}";

#[derive(Default)]
pub(super) struct Received {
    /// Each distinct entry's fields, with spaces between, in the order of their first arrival.
    pub(super) lines: Vec<String>,
    pub(super) repeats: usize,
    seen: HashSet<String>,
    last_id: Option<String>,
}

impl Received {
    /// Reads to the stream's end.
    async fn catch_up(&mut self, redis: &Client, stream: &str, fields: &[&str]) -> RedisResult<()> {
        let mut connection = redis.get_multiplexed_async_connection().await?;
        loop {
            let mut read = redis::cmd("EVAL");
            let after = self.last_id.as_deref().unwrap_or("0-0");
            read.arg(READ).arg(1).arg(stream).arg(after).arg(fields);
            let (last_id, lines): (String, String) = read.query_async(&mut connection).await?;
            if lines.is_empty() {
                return Ok(());
            }
            self.last_id = Some(last_id);
            for line in lines.lines() {
                if self.seen.insert(line.into()) {
                    self.lines.push(line.into());
                } else {
                    self.repeats += 1;
                }
            }
        }
    }
}

pub(super) struct Consumer {
    ending: CancellationToken,
    reader: JoinHandle<Received>,
}

impl Consumer {
    pub(super) fn follow(app: &TestApp, stream: &'static str, fields: &'static [&str]) -> Self {
        let (redis, ending) = (
            Client::open(app.redis.url()).unwrap(),
            CancellationToken::new(),
        );
        let asked_to_end = ending.clone();
        let reader = tokio::spawn(async move {
            let mut heard = Received::default();
            loop {
                let is_last = asked_to_end.is_cancelled();
                if heard.catch_up(&redis, stream, fields).await.is_ok() && is_last {
                    return heard;
                }
                tokio::time::sleep(Duration::from_millis(250)).await;
            }
        });
        Self { ending, reader }
    }

    pub(super) async fn finish(self) -> Received {
        self.ending.cancel();
        in_time("the stream's end", self.reader).await.unwrap()
    }
}
