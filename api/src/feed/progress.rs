//! How far a subscriber has got in each of its games, and the cursor that says so.
//!
//! A game's cursor is one position. A player's is a *horizon*, the number of the latest span that
//! it knows of, and a position for each span that it has not read to its end. So a span up to the
//! horizon that it does not name is done with, and one beyond the horizon is not yet begun.

use std::collections::BTreeMap;

use gamemaster_entities::values::{GameId, UserId};
use gamemaster_entities::{ErrorCode, EventId, Failure, PastGame, Span, Store};

use super::cursor::{Cursor, Fingerprint, Start};
use super::parts::Part;

#[derive(Debug)]
pub(super) struct Progress {
    /// `None` in a game's feed.
    horizon: Option<i64>,
    tracks: BTreeMap<GameId, Track>,
    /// It also covers the games that are done with, which have no track.
    fingerprint: Fingerprint,
}

/// A game that is being followed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Track {
    /// The position and nonce of the last event that was sent.
    pub(super) position: i64,
    pub(super) nonce: Option<i64>,
    /// Nothing beyond this may be sent: it is the player's banishment or replacement.
    pub(super) limit: Option<i64>,
    /// The game is not begun while `position` is this.
    joined_after: i64,
    /// The game's latest span.
    span: Span,
}

impl Track {
    fn is_done(&self) -> bool {
        self.span.through == Some(self.position)
    }
}

impl Progress {
    pub(super) async fn of_game(
        store: &Store,
        game: &GameId,
        start: &Start,
        pruned_through: i64,
        head: i64,
    ) -> Result<Self, Failure> {
        let position = match start {
            Start::Now => head,
            Start::Oldest => pruned_through,
            Start::After(cursor) => match cursor.numbers[..] {
                [position] => resumable(Some(game), position, pruned_through, head)?,
                _ => return Err(unknown()),
            },
        };
        let nonces = store.nonces_at(&[(game, position)]).await?;
        let mut fingerprint = Fingerprint::default();
        if position > 0 {
            fingerprint.add(EventId::new(game, position, nonces[0]));
        }
        verify(store, start, fingerprint).await?;
        let span = Span {
            number: 0,
            through: None,
        };
        let track = Track {
            position,
            nonce: nonces[0],
            limit: None,
            joined_after: 0,
            span,
        };
        Ok(Self {
            horizon: None,
            tracks: BTreeMap::from([(game.clone(), track)]),
            fingerprint,
        })
    }

    /// Also gives the player's games, as they were when the progress in them was worked out.
    pub(super) async fn of_player(
        store: &Store,
        start: &Start,
        user: &UserId,
    ) -> Result<(Self, Vec<Part>), Failure> {
        let mut past = store.past_games(user).await?;
        loop {
            let current = store.player_games(user).await?.into_iter().map(Part::from);
            let parts: Vec<Part> = current
                .chain(past.iter().cloned().map(Part::from))
                .collect();
            let progress = Self::in_parts(store, start, &parts).await;
            // A hand-over or a purge between these reads would count its game twice, or not at all.
            let before = std::mem::replace(&mut past, store.past_games(user).await?);
            let is_same = |(a, b): (&PastGame, &PastGame)| a.game_id == b.game_id;
            if before.len() == past.len() && before.iter().zip(&past).all(is_same) {
                return Ok((progress?, parts));
            }
        }
    }

    async fn in_parts(store: &Store, start: &Start, parts: &[Part]) -> Result<Self, Failure> {
        let spans = parts.iter().flat_map(|part| &part.spans);
        let horizon = spans.map(|span| span.number).max().unwrap_or(0);
        let positions: Vec<i64> = match start {
            Start::Now => parts.iter().map(|part| part.head).collect(),
            Start::Oldest => parts.iter().map(|part| part.pruned_through).collect(),
            Start::After(cursor) => positions(&cursor.numbers, parts, horizon)?,
        };
        let (mut fingerprint, mut stored) = (Fingerprint::default(), Vec::new());
        for (part, position) in parts.iter().zip(positions) {
            match (part.last_event, &part.game) {
                (Some((digest, has_nonce)), _) if position == part.head => {
                    fingerprint.add_digest(digest, has_nonce)
                }
                (_, Some(game)) => stored.push((part, game, position)),
                (_, None) => return Err(unknown()),
            }
        }
        let at: Vec<_> = stored.iter().map(|&(_, game, at)| (game, at)).collect();
        let mut tracks = BTreeMap::new();
        for ((part, game, position), nonce) in stored.into_iter().zip(store.nonces_at(&at).await?) {
            if position > part.joined_after {
                fingerprint.add(EventId::new(game, position, nonce));
            }
            let track = part.spans.last().map(|&span| Track {
                position,
                nonce,
                limit: part.is_cut_off.then_some(part.head),
                joined_after: part.joined_after,
                span,
            });
            let unfinished = track.filter(|track| !track.is_done());
            tracks.extend(unfinished.map(|track| (game.clone(), track)));
        }
        verify(store, start, fingerprint).await?;
        Ok(Self {
            horizon: Some(horizon),
            tracks,
            fingerprint,
        })
    }

    pub(super) fn games(&self) -> impl Iterator<Item = &GameId> {
        self.tracks.keys()
    }

    pub(super) fn track(&self, game: &GameId) -> Option<Track> {
        self.tracks.get(game).copied()
    }

    /// Notes that an event is sent. `is_last` says that the game has no more for the subscriber.
    pub(super) fn advance(
        &mut self,
        game: &GameId,
        position: i64,
        nonce: Option<i64>,
        is_last: bool,
    ) {
        let Some(track) = self.tracks.get_mut(game) else {
            return;
        };
        if track.position > track.joined_after {
            let previous = EventId::new(game, track.position, track.nonce);
            self.fingerprint.remove(previous);
        }
        self.fingerprint.add(EventId::new(game, position, nonce));
        (track.position, track.nonce) = (position, nonce);
        track.limit = track.limit.or(is_last.then_some(position));
        if track.is_done() {
            self.tracks.remove(game);
        }
    }

    pub(super) fn cursor(&self) -> Cursor {
        Cursor {
            numbers: self.numbers(),
            fingerprint: self.fingerprint.value(),
        }
    }

    /// The horizon, then each span's distance from the one before and its position.
    fn numbers(&self) -> Vec<i64> {
        let tracks = self.tracks.values();
        let Some(horizon) = self.horizon else {
            return tracks.map(|track| track.position).collect();
        };
        let unfinished: BTreeMap<i64, i64> = tracks
            .map(|track| (track.span.number, track.position))
            .collect();
        let (mut numbers, mut previous) = (vec![horizon], 0);
        for (number, position) in unfinished {
            numbers.extend([number - previous, position]);
            previous = number;
        }
        numbers
    }
}

/// Refuses a cursor that was given for other events than those in `fingerprint`.
async fn verify(store: &Store, start: &Start, fingerprint: Fingerprint) -> Result<(), Failure> {
    if let Start::After(cursor) = start
        && !fingerprint.fits(cursor)
        // A replica of release 0.1.0 gives no fingerprint, even at an event that has a nonce.
        && (cursor.fingerprint.is_some() || !store.has_older_replica().await?)
    {
        return Err(unknown());
    }
    Ok(())
}

/// Where a player's cursor stands in each of `games`.
fn positions(cursor: &[i64], games: &[Part], latest_span: i64) -> Result<Vec<i64>, Failure> {
    let (&horizon, rest) = cursor.split_first().ok_or_else(unknown)?;
    let (pairs, []) = rest.as_chunks() else {
        return Err(unknown());
    };
    if horizon > latest_span {
        return Err(unknown());
    }
    let (mut unfinished, mut number) = (BTreeMap::new(), 0_i64);
    for &[distance, position] in pairs {
        number = number.saturating_add(distance);
        unfinished.insert(number, position);
    }
    let position = |game: &Part| {
        let position = match game.spans.iter().rfind(|span| span.number <= horizon) {
            Some(span) => unfinished
                .get(&span.number)
                .copied()
                .or(span.through)
                .ok_or_else(unknown)?,
            None => game.joined_after,
        };
        resumable(game.game.as_ref(), position, game.pruned_through, game.head)
    };
    games.iter().map(position).collect()
}

fn resumable(
    game: Option<&GameId>,
    position: i64,
    pruned_through: i64,
    head: i64,
) -> Result<i64, Failure> {
    if position > head {
        return Err(unknown());
    }
    if position < pruned_through {
        let game = game.map_or("a past game".into(), |id| format!("game {id}"));
        let message = format!(
            "events of {game} that follow the cursor are no longer kept; subscribe without a cursor, or with after=start"
        );
        return Err(Failure::new(ErrorCode::CursorExpired, message));
    }
    Ok(position)
}

pub(super) fn unknown() -> Failure {
    let message = "the cursor speaks of events that this database does not have, as after a restore; subscribe without a cursor, or with after=start";
    Failure::new(ErrorCode::InvalidRequest, message)
}
