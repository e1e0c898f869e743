//! How far a subscriber has got in each of its games, and the cursor that says so.
//!
//! A game's cursor is one position. A player's is a *horizon*, the number of the latest span that
//! it knows of, and a position for each span that it has not read to its end. So a span up to the
//! horizon that it does not name is done with, and one beyond the horizon is not yet begun.

use std::collections::BTreeMap;

use gamemaster_entities::values::GameId;
use gamemaster_entities::{ErrorCode, Failure, PlayerGame, Span};

use super::cursor::Start;

#[derive(Debug)]
pub(super) struct Progress {
    /// `None` in a game's feed.
    horizon: Option<i64>,
    tracks: BTreeMap<GameId, Track>,
}

/// A game that is being followed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Track {
    /// Of the last event that was sent.
    pub(super) position: i64,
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
    pub(super) fn of_game(
        game: &GameId,
        start: &Start,
        pruned_through: i64,
        head: i64,
    ) -> Result<Self, Failure> {
        let position = match start {
            Start::Now => head,
            Start::Oldest => pruned_through,
            Start::After(numbers) => match numbers[..] {
                [position] => resumable(game, position, pruned_through, head)?,
                _ => return Err(unknown()),
            },
        };
        let span = Span {
            number: 0,
            through: None,
        };
        let track = Track {
            position,
            limit: None,
            span,
        };
        Ok(Self {
            horizon: None,
            tracks: BTreeMap::from([(game.clone(), track)]),
        })
    }

    pub(super) fn of_player(start: &Start, seats: &[PlayerGame]) -> Result<Self, Failure> {
        let numbers = seats
            .iter()
            .flat_map(|seat| &seat.spans)
            .map(|span| span.number);
        let horizon = numbers.max().unwrap_or(0);
        let positions: Vec<i64> = match start {
            Start::Now => seats.iter().map(|seat| seat.head).collect(),
            Start::Oldest => seats.iter().map(|seat| seat.pruned_through).collect(),
            Start::After(numbers) => positions(numbers, seats, horizon)?,
        };
        let track = |(seat, position): (&PlayerGame, i64)| {
            let limit = seat.is_banished.then_some(seat.head);
            let track = Track {
                position,
                limit,
                span: *seat.spans.last()?,
            };
            (!track.is_done()).then(|| (seat.game_id.clone(), track))
        };
        let tracks = seats.iter().zip(positions).filter_map(track).collect();
        Ok(Self {
            horizon: Some(horizon),
            tracks,
        })
    }

    pub(super) fn games(&self) -> impl Iterator<Item = &GameId> {
        self.tracks.keys()
    }

    pub(super) fn track(&self, game: &GameId) -> Option<Track> {
        self.tracks.get(game).copied()
    }

    /// Notes that an event is sent. `is_last` says that it banishes the subscriber.
    pub(super) fn advance(&mut self, game: &GameId, position: i64, is_last: bool) {
        let Some(track) = self.tracks.get_mut(game) else {
            return;
        };
        track.position = position;
        track.limit = track.limit.or(is_last.then_some(position));
        if track.is_done() {
            self.tracks.remove(game);
        }
    }

    /// The horizon, then each span's distance from the one before and its position.
    pub(super) fn cursor(&self) -> Vec<i64> {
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

/// Where a player's cursor stands in each of `seats`.
fn positions(cursor: &[i64], seats: &[PlayerGame], latest_span: i64) -> Result<Vec<i64>, Failure> {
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
    let position = |seat: &PlayerGame| {
        let position = match seat.spans.iter().rfind(|span| span.number <= horizon) {
            Some(span) => unfinished
                .get(&span.number)
                .copied()
                .or(span.through)
                .ok_or_else(unknown)?,
            None => 0,
        };
        resumable(&seat.game_id, position, seat.pruned_through, seat.head)
    };
    seats.iter().map(position).collect()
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

fn unknown() -> Failure {
    let message = "the cursor speaks of events that this database has never had";
    Failure::new(ErrorCode::InvalidRequest, message)
}
