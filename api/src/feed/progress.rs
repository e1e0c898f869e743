//! How far a subscriber has got in each of its games, and the cursor that says so.
//!
//! A game's cursor is one position. A player's is a *horizon*, the number of the latest span that
//! it knows of, and a position for each span that it has not read to its end. So a span up to the
//! horizon that it does not name is done with, and one beyond the horizon is not yet begun.

use std::collections::BTreeMap;

use gamemaster_entities::values::GameId;
use gamemaster_entities::{ErrorCode, Failure, PlayerGame, Span, Store};

use super::cursor::{Cursor, Fingerprint, Start};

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
    /// Nothing beyond this may be sent: it is the player's banishment.
    pub(super) limit: Option<i64>,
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
                [position] => resumable(game, position, pruned_through, head)?,
                _ => return Err(unknown()),
            },
        };
        let (nonces, fingerprint) = verified(store, start, &[(game, position)]).await?;
        let span = Span {
            number: 0,
            through: None,
        };
        let track = Track {
            position,
            nonce: nonces[0],
            limit: None,
            span,
        };
        Ok(Self {
            horizon: None,
            tracks: BTreeMap::from([(game.clone(), track)]),
            fingerprint,
        })
    }

    pub(super) async fn of_player(
        store: &Store,
        start: &Start,
        games: &[PlayerGame],
    ) -> Result<Self, Failure> {
        let numbers = games
            .iter()
            .flat_map(|game| &game.spans)
            .map(|span| span.number);
        let horizon = numbers.max().unwrap_or(0);
        let positions: Vec<i64> = match start {
            Start::Now => games.iter().map(|game| game.head).collect(),
            Start::Oldest => games.iter().map(|game| game.pruned_through).collect(),
            Start::After(cursor) => positions(&cursor.numbers, games, horizon)?,
        };
        let at: Vec<_> = games
            .iter()
            .map(|game| &game.game_id)
            .zip(positions)
            .collect();
        let (nonces, fingerprint) = verified(store, start, &at).await?;
        let track = |(index, game): (usize, &PlayerGame)| {
            let limit = game.is_banished.then_some(game.head);
            let track = Track {
                position: at[index].1,
                nonce: nonces[index],
                limit,
                span: *game.spans.last()?,
            };
            (!track.is_done()).then(|| (game.game_id.clone(), track))
        };
        let tracks = games.iter().enumerate().filter_map(track).collect();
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

    /// Notes that an event is sent. `is_last` says that it banishes the subscriber.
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
        self.fingerprint.remove(game, track.position, track.nonce);
        self.fingerprint.add(game, position, nonce);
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

/// Reads the nonce at each game and position, and refuses a cursor that was given for other events.
async fn verified(
    store: &Store,
    start: &Start,
    at: &[(&GameId, i64)],
) -> Result<(Vec<Option<i64>>, Fingerprint), Failure> {
    let nonces = store.nonces_at(at).await?;
    let mut fingerprint = Fingerprint::default();
    for (&(game, position), &nonce) in at.iter().zip(&nonces) {
        fingerprint.add(game, position, nonce);
    }
    if let Start::After(cursor) = start
        && !fingerprint.fits(cursor)
        // A replica of release 0.1.0 gives no fingerprint, even at an event that has a nonce.
        && (cursor.fingerprint.is_some() || !store.has_older_replica().await?)
    {
        return Err(unknown());
    }
    Ok((nonces, fingerprint))
}

/// Where a player's cursor stands in each of `games`.
fn positions(cursor: &[i64], games: &[PlayerGame], latest_span: i64) -> Result<Vec<i64>, Failure> {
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
    let position = |game: &PlayerGame| {
        let position = match game.spans.iter().rfind(|span| span.number <= horizon) {
            Some(span) => unfinished
                .get(&span.number)
                .copied()
                .or(span.through)
                .ok_or_else(unknown)?,
            None => 0,
        };
        resumable(&game.game_id, position, game.pruned_through, game.head)
    };
    games.iter().map(position).collect()
}

fn resumable(game: &GameId, position: i64, pruned_through: i64, head: i64) -> Result<i64, Failure> {
    if position > head {
        return Err(unknown());
    }
    if position < pruned_through {
        let message = format!(
            "events of game {game} that follow the cursor are no longer kept; subscribe without a cursor, or with after=start"
        );
        return Err(Failure::new(ErrorCode::CursorExpired, message));
    }
    Ok(position)
}

pub(super) fn unknown() -> Failure {
    let message = "the cursor speaks of events that this database does not have, as after a restore; subscribe without a cursor, or with after=start";
    Failure::new(ErrorCode::InvalidRequest, message)
}
