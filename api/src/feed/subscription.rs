//! One subscriber's stream. Old and new events take the same path: read on from the last one sent.
//!
//! It moves only when the connection asks for the next message. Nothing is ever pushed to it, so a
//! slow reader holds a few pages at most, until the server's write timeout drops it.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::try_join_all;
use gamemaster_entities::values::{GameId, UserId};
use gamemaster_entities::{ErrorCode, Failure};

use super::cursor::{self, Start};
use super::progress::{self, Progress};
use super::reader::Page;
use super::subscribers::Inbox;
use super::{Feed, Framing, Subject, messages};

const GAMES_AT_ONCE: usize = 8;
const RETRY_PAUSE: Duration = Duration::from_secs(1);

pub(super) struct Subscription {
    feed: Arc<Feed>,
    inbox: Inbox,
    progress: Progress,
    /// The games that may have events to read, in the order of their turns to be read.
    behind: VecDeque<GameId>,
    /// The player may have joined or left a game.
    games_changed: bool,
    /// Pages, each with the index of its next entry.
    unsent: VecDeque<(Arc<Page>, usize)>,
}

impl Subscription {
    /// Gives the messages that open the stream too.
    pub(super) async fn open(
        feed: Arc<Feed>,
        subject: Subject,
        start: Start,
        framing: Framing,
    ) -> Result<(String, Self), Failure> {
        // Join before the first read, so that an event which that read misses still wakes us.
        let inbox = feed.subscribers.join(subject);
        let (store, permit) = (&feed.store, feed.queries.acquire().await);
        // The state is never read before the position: it may repeat an event, but not lack one.
        let (progress, states) = match &inbox.subject {
            Subject::Game(game) => {
                let pruned_through = match start {
                    Start::Now => None,
                    _ => store.pruned_through(game).await?,
                };
                let state = store.known_runtime(game).await?;
                let (pruned_through, head) = (pruned_through.unwrap_or(0), state.event_position);
                let progress = Progress::of_game(store, game, &start, pruned_through, head).await?;
                (progress, vec![state])
            }
            Subject::Player(user) => {
                let (progress, parts) = Progress::of_player(store, &start, user).await?;
                let playing = parts.iter().filter(|part| part.is_playing);
                let playing: Vec<_> = playing.flat_map(|part| &part.game).collect();
                (progress, store.runtimes_among(&playing).await?)
            }
        };
        drop(permit);

        let cursor = cursor::encode(&inbox.subject, &progress.cursor());
        let states = states
            .into_iter()
            .map(|game| messages::state(game, inbox.subject.player()));
        let opening = framing.opening(states.collect::<Result<_, _>>()?, &cursor);
        let behind = progress.games().cloned().collect();
        let unsent = VecDeque::new();
        Ok((
            opening,
            Self {
                feed,
                inbox,
                progress,
                behind,
                games_changed: false,
                unsent,
            },
        ))
    }

    /// Gives `None` once the pruner has overtaken the subscriber, the game is purged, or the database
    /// has lost events that were sent. The subscriber is told which when it resumes.
    pub(super) async fn next(&mut self) -> Option<String> {
        loop {
            if let Some(message) = self.next_unsent() {
                return Some(message);
            }
            self.take_changes();
            let outcome = match self.inbox.subject.player().cloned() {
                Some(user) if self.games_changed => Box::pin(self.reload_games(&user)).await,
                _ if !self.behind.is_empty() => Box::pin(self.read()).await,
                _ => {
                    self.inbox.changed().await;
                    continue;
                }
            };
            match outcome {
                Ok(()) => {}
                Err(failure) if failure.code == ErrorCode::ServiceUnavailable => {
                    tracing::debug!(error = %failure, "the feed of {} waits", self.inbox.subject);
                    tokio::time::sleep(RETRY_PAUSE).await;
                }
                Err(failure) => {
                    tracing::info!(error = %failure, "the feed of {} cannot go on", self.inbox.subject);
                    return None;
                }
            }
        }
    }

    fn take_changes(&mut self) {
        let mut changes = self.inbox.take();
        if changes.everything {
            self.games_changed = true;
            changes.games.extend(self.progress.games().cloned());
        }
        self.games_changed |= changes
            .games
            .iter()
            .any(|game| self.progress.track(game).is_none());
        self.fall_behind(changes.games);
    }

    fn fall_behind(&mut self, mut games: BTreeSet<GameId>) {
        if !games.is_empty() {
            self.behind.iter().for_each(|game| _ = games.remove(game));
            self.behind.extend(games);
        }
    }

    /// Resumes from our own cursor, exactly as another replica would.
    async fn reload_games(&mut self, user: &UserId) -> Result<(), Failure> {
        let permit = self.feed.queries.acquire().await;
        let (start, store) = (Start::After(self.progress.cursor()), &self.feed.store);
        let (progress, parts) = Progress::of_player(store, &start, user).await?;
        self.progress = progress;
        drop(permit);
        self.games_changed = false;
        let unread = parts.into_iter().filter_map(|part| {
            let track = self.progress.track(part.game.as_ref()?)?;
            part.game.filter(|_| track.position < part.head)
        });
        self.fall_behind(unread.collect());
        Ok(())
    }

    async fn read(&mut self) -> Result<(), Failure> {
        let count = self.behind.len().min(GAMES_AT_ONCE);
        let reads = self.behind.range(..count).filter_map(|game| {
            let track = self
                .progress
                .track(game)
                .filter(|track| track.limit != Some(track.position))?;
            let page = self.feed.reader.read(game.clone(), track.position);
            Some(async move { page.await.map(|page| (page, track)) })
        });
        let pages = try_join_all(reads).await?;
        self.behind.drain(..count);
        for (page, track) in pages {
            let after = track.position;
            let gapless = page
                .entries
                .iter()
                .zip(after + 1..)
                .take_while(|(entry, next)| entry.position == *next);
            let reached = after + gapless.count() as i64;
            if reached
                < page
                    .entries
                    .last()
                    .map_or(page.head, |entry| entry.position)
            {
                let message = format!(
                    "event {} of game {} is no longer kept",
                    reached + 1,
                    page.game
                );
                return Err(Failure::new(ErrorCode::CursorExpired, message));
            }
            if page.head < after || page.previous_nonce != track.nonce {
                return Err(progress::unknown());
            }
            if reached < page.head {
                self.behind.push_back(page.game.clone());
            }
            self.unsent.push_back((page, 0));
        }
        Ok(())
    }

    fn next_unsent(&mut self) -> Option<String> {
        let player = self.inbox.subject.player();
        while let Some((page, index)) = self.unsent.front_mut() {
            let track = self.progress.track(&page.game);
            let is_followed = track.is_some_and(|track| track.limit != Some(track.position));
            let Some(entry) = page.entries.get(*index).filter(|_| is_followed) else {
                self.games_changed |= match track {
                    // A game that has ended is to leave the cursor.
                    Some(_) => page.has_ended && *index > 0,
                    // One that has just left it may have more to tell.
                    None => page.entries[..*index]
                        .last()
                        .is_some_and(|sent| sent.position < page.head),
                };
                self.unsent.pop_front();
                continue;
            };
            *index += 1;
            let is_last = entry.event.as_ref().zip(player);
            let is_last = is_last.is_some_and(|(event, player)| event.ends_feed_of(player));
            self.games_changed |= is_last;
            self.progress
                .advance(&page.game, entry.position, entry.nonce, is_last);
            if let Some(event) = &entry.event {
                let id = cursor::encode(&self.inbox.subject, &self.progress.cursor());
                return Some(messages::event(&page.game, entry, event, player, &id));
            }
        }
        None
    }
}
