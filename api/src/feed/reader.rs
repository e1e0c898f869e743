//! Reads events for all subscribers, one statement at a time. Whatever is asked meanwhile goes into
//! the next statement, and those who ask the same share the answer.

use std::collections::HashMap;
use std::sync::Arc;

use gamemaster_entities::values::GameId;
use gamemaster_entities::{Event, EventPage, FeedEvent, Store, StoreError, Time};
use tokio::sync::{mpsc, oneshot};

const MAX_BATCH: usize = 512;

/// An [`EventPage`], with its events parsed.
pub(super) struct Page {
    pub(super) game: GameId,
    pub(super) entries: Vec<Entry>,
    /// The nonce of the event that the page follows.
    pub(super) previous_nonce: Option<i64>,
    pub(super) head: i64,
    pub(super) has_ended: bool,
}

pub(super) struct Entry {
    pub(super) position: i64,
    pub(super) nonce: Option<i64>,
    pub(super) at: Time,
    pub(super) next_generation_at: Option<Time>,
    /// `None` for an event that this release cannot read.
    pub(super) event: Option<Event>,
}

type Answer = Result<Arc<Page>, StoreError>;

struct ReadRequest {
    game: GameId,
    after: i64,
    reply: oneshot::Sender<Answer>,
}

pub(super) struct Reader(mpsc::Sender<ReadRequest>);

impl Reader {
    /// Its task ends when it is dropped.
    pub(super) fn start(store: Store) -> Self {
        let (sender, mut requests) = mpsc::channel(MAX_BATCH);
        tokio::spawn(async move {
            let mut batch = Vec::new();
            while requests.recv_many(&mut batch, MAX_BATCH).await > 0 {
                answer(&store, batch.drain(..)).await;
            }
        });
        Self(sender)
    }

    pub(super) async fn read(&self, game: GameId, after: i64) -> Answer {
        let (reply, answer) = oneshot::channel();
        let _ = self.0.send(ReadRequest { game, after, reply }).await;
        let gone = |_| {
            Err(StoreError::Unavailable(
                "the feed's reader has stopped".into(),
            ))
        };
        answer.await.unwrap_or_else(gone)
    }
}

async fn answer(store: &Store, requests: impl Iterator<Item = ReadRequest>) {
    let mut replies: HashMap<(GameId, i64), Vec<_>> = HashMap::new();
    for ReadRequest { game, after, reply } in requests {
        replies.entry((game, after)).or_default().push(reply);
    }
    let (asked, replies): (Vec<_>, Vec<_>) = replies.into_iter().unzip();
    let keys: Vec<_> = asked.iter().map(|(game, after)| (game, *after)).collect();
    let answers: Vec<Answer> = match store.event_pages(&keys).await {
        Ok(pages) => asked
            .into_iter()
            .zip(pages)
            .map(|((game, _), stored)| Ok(page(game, stored)))
            .collect(),
        Err(error) => {
            tracing::warn!(%error, "the feed cannot read events");
            vec![Err(error); asked.len()]
        }
    };
    for (replies, answer) in replies.into_iter().zip(answers) {
        for reply in replies {
            let _ = reply.send(answer.clone());
        }
    }
}

fn page(game: GameId, stored: EventPage) -> Arc<Page> {
    let entry = |row: FeedEvent| {
        let (game_id, position) = (game.as_str(), row.position);
        let event = serde_json::from_str(&row.body).inspect_err(|error| {
            tracing::error!(game_id, position, %error, "the feed passes over an unreadable event");
        });
        Entry {
            position,
            nonce: row.nonce,
            at: row.created_at,
            next_generation_at: row.next_generation_at,
            event: event.ok(),
        }
    };
    let entries = stored.events.into_iter().map(entry).collect();
    Arc::new(Page {
        game,
        entries,
        previous_nonce: stored.previous_nonce,
        head: stored.head,
        has_ended: stored.has_ended,
    })
}
