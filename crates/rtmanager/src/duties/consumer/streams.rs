//! Reads the two job streams as one, in the order in which their entries were added: otherwise a
//! stop that waited in Redis could overtake its game's start.

use std::collections::HashMap;
use std::fmt;

use gamemaster_entities::values::GameId;
use gamemaster_entities::{Time, storable};
use gamemaster_service::redis::Redis;
use gamemaster_service::streams::{Batch, Follower};
use redis::{AsyncCommands, RedisResult};

use crate::error::{Because, Code, Result, parse};
use crate::events::Streams;
use crate::operations::Request;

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

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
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
    redis: Redis,
    follower: Follower<2>,
    start_jobs: String,
    positions: [String; 2],
    /// The Redis process whose stored offsets the positions have gone on from.
    process: Option<String>,
}

impl JobStreams {
    pub(super) fn new(redis: &Redis, streams: &Streams) -> Self {
        let names = [streams.start_jobs.clone(), streams.stop_jobs.clone()];
        let offset_keys = KINDS.map(|kind| kind.offset_key().to_owned());
        Self {
            redis: redis.clone(),
            follower: Follower::new(redis.clone(), names, offset_keys, streams.block_timeout),
            start_jobs: streams.start_jobs.clone(),
            positions: Default::default(),
            process: None,
        }
    }

    /// Goes on from the stored offsets, or else from the beginning, at the start and after a
    /// failover. A replica that lagged may have a job and lack its result, but then it also lacks
    /// the offset, which was written later.
    async fn follow_process(&mut self) -> RedisResult<()> {
        let process = Some(self.redis.process());
        if process != self.process {
            let keys = KINDS.map(Kind::offset_key);
            let offsets: [Option<String>; 2] = self.redis.shared().mget(&keys).await?;
            self.positions = offsets.map(|offset| {
                let id = offset.and_then(|id| EntryId::parse(&id));
                id.unwrap_or_default().to_string()
            });
            self.process = process;
        }
        Ok(())
    }

    /// The Redis process that gave the latest jobs.
    pub(super) fn process(&self) -> String {
        self.process.clone().unwrap_or_default()
    }

    pub(super) async fn next(&mut self) -> RedisResult<Vec<Job>> {
        self.follow_process().await?;
        let batches = self.follower.next(&mut self.positions, BATCH).await?;

        let mut jobs = Vec::new();
        // The stream of a full batch may hold more entries that are older than the other stream's.
        // So whatever is newer than the end of a full batch is left for the next read.
        let mut batch_ends = Vec::new();
        for Batch { stream, entries } in batches {
            let kind = if stream == self.start_jobs {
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
            self.positions[job.kind as usize] = job.id.to_string();
        }
        Ok(jobs)
    }
}
