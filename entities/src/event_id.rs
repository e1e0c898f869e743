//! The id by which consumers drop repeats of an event.

use std::fmt;

use crc::{CRC_32_ISCSI, Crc};

use crate::values::GameId;

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);

/// Names one event for ever, and is the same each time that the event is published.
///
/// The position alone would not do. After a restore, or a failover that loses commits, a game goes
/// on at positions that consumers have already seen, and they would drop its new events. So each
/// commit draws a random *nonce* for its events. Release 0.1.0 makes ids without one, and so an
/// event has none if it was stored by or beside a replica of that release.
#[derive(Clone, Copy, Debug)]
pub struct EventId<'a> {
    game: &'a GameId,
    position: i64,
    nonce: Option<i64>,
}

impl<'a> EventId<'a> {
    pub fn new(game: &'a GameId, position: i64, nonce: Option<i64>) -> Self {
        Self {
            game,
            position,
            nonce,
        }
    }

    pub fn game(&self) -> &'a GameId {
        self.game
    }

    pub fn position(&self) -> i64 {
        self.position
    }

    pub fn has_nonce(&self) -> bool {
        self.nonce.is_some()
    }

    /// Stands for the event in four bytes. Feed cursors hold sums of these, so it never changes.
    pub fn digest(&self) -> u32 {
        let mut digest = CRC.digest();
        digest.update(self.game.as_str().as_bytes());
        digest.update(&self.position.to_be_bytes());
        digest.update(&self.nonce.unwrap_or(0).to_be_bytes());
        digest.finalize()
    }
}

impl fmt::Display for EventId<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.game, self.position)?;
        self.nonce
            .map_or(Ok(()), |nonce| write!(f, ":{nonce:016x}"))
    }
}

/// Sixty-four random bits.
pub(crate) fn draw_nonce() -> i64 {
    // The bits that a UUID's version and variant fix are at different places in its two halves.
    let (high, low) = uuid::Uuid::new_v4().as_u64_pair();
    (high ^ low).cast_signed()
}
