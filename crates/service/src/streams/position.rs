//! Decides whether a reader's position belongs to the stream that Redis has now.
//!
//! An entry's id is the time on Redis's clock. After a loss of data, a Redis whose clock is behind
//! gives new entries ids below the position, and a read from there would skip them in silence.

use std::collections::HashMap;

use redis::aio::ConnectionManager;
use redis::{Cmd, RedisResult, Value};

use super::entries::RawEntry;

type Id = (u64, u64);

const BEGINNING: Id = (0, 0);

/// Where to read from instead of `position`, if that is from a lost history.
pub(super) async fn rewound(
    connection: &mut ConnectionManager,
    stream: &str,
    offset_key: &str,
    position: &str,
) -> RedisResult<Option<String>> {
    let Some(ours) = parse(position).filter(|id| *id != BEGINNING) else {
        return Ok(None);
    };
    let look_back = Cmd::xrevrange_count(stream, position, "-", 1);
    let nearest: Vec<RawEntry> = look_back.query_async(connection).await?;
    let nearest = nearest.first().and_then(|(id, _)| parse(id));
    if nearest == Some(ours) {
        return Ok(None);
    }
    let spelled = |(time, sequence): Id| Some(format!("{time}-{sequence}"));
    let exists: bool = Cmd::exists(stream).query_async(connection).await?;
    if !exists {
        return Ok(spelled(BEGINNING));
    }

    let about: HashMap<String, Value> = Cmd::xinfo_stream(stream).query_async(connection).await?;
    // Unlike GET, this reads a key of another type as missing.
    let mut get = redis::cmd("MGET");
    let [stored]: [Value; 1] = get.arg(offset_key).query_async(connection).await?;
    let stored = id_in(&stored);
    let newest = about.get("last-generated-id").and_then(id_in);
    // Redis 6 does not say what has been deleted. There an offset shows that the entry existed.
    let deleted = about.get("max-deleted-entry-id").and_then(id_in).or(stored);
    let was_trimmed_or_deleted = nearest.is_none() || deleted >= Some(ours);
    if newest >= Some(ours) && was_trimmed_or_deleted {
        return Ok(None);
    }
    // A replica that lagged has the offset that fits its entries, so those are not all read again.
    let fitting = stored.filter(|stored| *stored < ours && Some(*stored) <= newest);
    Ok(spelled(fitting.unwrap_or(BEGINNING)))
}

fn id_in(value: &Value) -> Option<Id> {
    match value {
        Value::BulkString(bytes) => parse(str::from_utf8(bytes).ok()?),
        _ => None,
    }
}

fn parse(text: &str) -> Option<Id> {
    let (time, sequence) = text.split_once('-')?;
    Some((time.parse().ok()?, sequence.parse().ok()?))
}
