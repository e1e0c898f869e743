//! Reads the two job streams as one, in the order in which their entries were added: otherwise a
//! stop that waited in Redis could overtake its game's start.

use std::collections::HashMap;
use std::fmt;
use std::time::Duration;

use gamemaster_entities::values::GameId;
use gamemaster_entities::{Time, storable};
use gamemaster_service::redis::Redis;
use gamemaster_service::streams::{self, Batch};
use redis::aio::ConnectionManager;
use redis::{AsyncCommands, RedisResult};

use crate::error::{Because, Code, Result, parse};
use crate::operations::Request;
use crate::settings::Streams;

const BATCH: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Start,
    Stop,
}

const KINDS: [Kind; 2] = [Kind::Start, Kind::Stop];

impl Kind {
    fn offset_key(self) -> &'static str {
        match self {
            Self::Start => "rtmanager:stream_offsets:start_jobs",
            Self::Stop => "rtmanager:stream_offsets:stop_jobs",
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct EntryId(u64, u64);

impl EntryId {
    pub(super) fn time(self) -> Option<Time> {
        Time::from_timestamp_millis(self.0.try_into().ok()?)
    }

    fn parse(text: &str) -> Option<Self> {
        let (time, sequence) = text.split_once('-')?;
        Some(Self(time.parse().ok()?, sequence.parse().ok()?))
    }
}

impl fmt::Display for EntryId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.0, self.1)
    }
}

pub(super) struct Job {
    pub(super) id: EntryId,
    kind: Kind,
    fields: HashMap<String, String>,
}

impl Job {
    pub(super) fn offset_key(&self) -> &'static str {
        self.kind.offset_key()
    }

    /// Gives the id as it was sent, valid or not.
    pub(super) fn game_id(&self) -> String {
        storable(self.field("game_id").unwrap_or(""))
    }

    pub(super) fn request(&self) -> Result<(GameId, Request)> {
        let game = parse("game_id", self.field("game_id")?)?;
        let request = match self.kind {
            Kind::Start => Request::Start(self.field("image_ref")?.to_owned()),
            Kind::Stop => Request::Stop(parse("reason", self.field("reason")?)?),
        };
        Ok((game, request))
    }

    /// Each stream numbers a millisecond's entries by itself, so within one the starts go first.
    fn order(&self) -> (u64, Kind, u64) {
        (self.id.0, self.kind, self.id.1)
    }

    fn field(&self, name: &str) -> Result<&str> {
        let missing = || Code::InvalidRequest.because(format!("{name}: required, but missing"));
        self.fields
            .get(name)
            .map(String::as_str)
            .ok_or_else(missing)
    }
}

pub(super) struct JobStreams {
    connection: ConnectionManager,
    names: [String; 2],
    positions: [EntryId; 2],
    block: Duration,
}

impl JobStreams {
    /// Goes on from the stored offsets, or else from the beginning.
    pub(super) async fn open(redis: &Redis, streams: &Streams) -> Result<Self> {
        let mut connection = redis.dedicated(streams.block_timeout).await?;
        let offsets: [Option<String>; 2] = connection.mget(&KINDS.map(Kind::offset_key)).await?;
        Ok(Self {
            connection,
            names: [streams.start_jobs.clone(), streams.stop_jobs.clone()],
            positions: offsets.map(|offset| {
                offset
                    .and_then(|id| EntryId::parse(&id))
                    .unwrap_or_default()
            }),
            block: streams.block_timeout,
        })
    }

    pub(super) async fn next(&mut self) -> RedisResult<Vec<Job>> {
        let after = self.positions.map(|id| id.to_string());
        let batches =
            streams::read(&mut self.connection, &self.names, &after, BATCH, self.block).await?;

        let mut jobs = Vec::new();
        // The stream of a full batch may hold more entries that are older than the other stream's.
        // So whatever is newer than the end of a full batch is left for the next read.
        let mut batch_ends = Vec::new();
        for Batch { stream, entries } in batches {
            let kind = if stream == self.names[0] {
                Kind::Start
            } else {
                Kind::Stop
            };
            let full = entries.len() == BATCH;
            jobs.extend(entries.into_iter().filter_map(|entry| {
                Some(Job {
                    id: EntryId::parse(&entry.id)?,
                    kind,
                    fields: entry.fields.into_iter().collect(),
                })
            }));
            batch_ends.extend(jobs.last().filter(|_| full).map(Job::order));
        }
        jobs.retain(|job| batch_ends.iter().all(|end| job.order() <= *end));
        jobs.sort_by_key(Job::order);
        for job in &jobs {
            self.positions[job.kind as usize] = job.id;
        }
        Ok(jobs)
    }
}
