//! One read of some streams. The client's own reader fails a whole batch for one
//! field name that is not UTF-8, so this one takes bytes and replaces what is not text.

use std::time::Duration;

use redis::RedisResult;
use redis::aio::ConnectionManager;

pub struct Batch {
    pub stream: String,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub id: String,
    /// Names and values as they were written, so a name may come twice.
    pub fields: Vec<(String, String)>,
}

pub(super) type RawEntry = (String, Vec<Vec<u8>>);

/// Up to `count` entries of each stream that has any after its id. It waits up to `block` for the
/// first, so the connection must be a [dedicated](crate::redis::Redis::dedicated) one.
pub async fn read<const N: usize>(
    connection: &mut ConnectionManager,
    streams: &[String; N],
    after: &[String; N],
    count: usize,
    block: Duration,
) -> RedisResult<Vec<Batch>> {
    // Zero would wait for ever.
    let block_ms = block.as_millis().max(1) as u64;
    let reply: Option<Vec<(String, Vec<RawEntry>)>> = redis::cmd("XREAD")
        .arg(("COUNT", count, "BLOCK", block_ms, "STREAMS"))
        .arg(streams)
        .arg(after)
        .query_async(connection)
        .await?;
    let batches = reply.into_iter().flatten().map(|(stream, entries)| Batch {
        stream,
        entries: entries.into_iter().map(decode).collect(),
    });
    Ok(batches.collect())
}

fn decode((id, raw): RawEntry) -> Entry {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let (pairs, _) = raw.as_chunks::<2>();
    let fields = pairs.iter().map(|[name, value]| (text(name), text(value)));
    Entry {
        id,
        fields: fields.collect(),
    }
}
