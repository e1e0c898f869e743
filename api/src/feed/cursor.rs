//! A cursor's text: whole numbers as varints, then a checksum, in base64. The checksum covers the
//! feed's subject too, so a cursor that is cut short, or is another feed's, is never misread.
//!
//! The first byte names the format. The second format adds a [`Fingerprint`] after the numbers.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use crc::{CRC_32_ISCSI, Crc};
use gamemaster_entities::{ErrorCode, EventId, Failure};

use super::Subject;

/// The only format that release 0.1.0 gives and reads.
const PLAIN: u8 = 1;
const FINGERPRINTED: u8 = 2;
static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);

/// Where a subscription begins.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Start {
    Now,
    /// With the oldest event that is kept.
    Oldest,
    After(Cursor),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cursor {
    /// They say where the subscriber stands in each game. See [`super::progress`].
    pub(super) numbers: Vec<i64>,
    /// `None` says that none of the events at those positions has a nonce.
    pub(super) fingerprint: Option<u32>,
}

/// Stands for the last event that a subscriber has got of each game, in four bytes.
///
/// After a restore or lost commits, other events take the positions that a cursor names, and other
/// games take its numbers. Reading on from there would skip them. Their fingerprint differs.
/// A game that is not begun has no share in it, since the cursor may be older than the game.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fingerprint {
    sum: u32,
    has_nonce: bool,
}

impl Fingerprint {
    pub(super) fn add(&mut self, event: EventId<'_>) {
        self.add_digest(event.digest(), event.has_nonce());
    }

    /// For an event that may no longer be stored.
    pub(super) fn add_digest(&mut self, digest: u32, has_nonce: bool) {
        self.sum = self.sum.wrapping_add(digest);
        self.has_nonce |= has_nonce;
    }

    pub(super) fn remove(&mut self, event: EventId<'_>) {
        self.sum = self.sum.wrapping_sub(event.digest());
    }

    /// What goes into a cursor. Events have no nonce while a replica of release 0.1.0 is live, so
    /// cursors then keep the format that it reads.
    pub(super) fn value(self) -> Option<u32> {
        self.has_nonce.then_some(self.sum)
    }

    pub(super) fn fits(self, cursor: &Cursor) -> bool {
        cursor
            .fingerprint
            .map_or(!self.has_nonce, |sum| sum == self.sum)
    }
}

impl Start {
    /// `source` names the parameter that `text` came in.
    pub(super) fn parse(subject: &Subject, source: &str, text: &str) -> Result<Self, Failure> {
        if text == "start" {
            return Ok(Self::Oldest);
        }
        decode(subject, text).map(Self::After).ok_or_else(|| {
            let message = format!(
                "{source}: expected `start`, or the id of a message in the feed of {subject}"
            );
            Failure::new(ErrorCode::InvalidRequest, message)
        })
    }
}

pub(super) fn encode(subject: &Subject, cursor: &Cursor) -> String {
    let mut bytes = vec![cursor.fingerprint.map_or(PLAIN, |_| FINGERPRINTED)];
    for mut number in cursor.numbers.iter().map(|number| number.cast_unsigned()) {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    bytes.extend(cursor.fingerprint.into_iter().flat_map(u32::to_be_bytes));
    bytes.extend(checksum(subject, &bytes));
    BASE64.encode(bytes)
}

fn decode(subject: &Subject, text: &str) -> Option<Cursor> {
    let bytes = BASE64.decode(text).ok()?;
    let (body, sum) = bytes.split_last_chunk()?;
    let (varints, fingerprint) = match body.split_first()? {
        _ if checksum(subject, body) != *sum => return None,
        (&PLAIN, varints) => (varints, None),
        (&FINGERPRINTED, rest) => {
            let (varints, fingerprint) = rest.split_last_chunk()?;
            (varints, Some(u32::from_be_bytes(*fingerprint)))
        }
        _ => return None,
    };
    let number = |varint: &[u8]| {
        let add = |number: i64, byte: &u8| Some(number.checked_mul(0x80)? | i64::from(byte & 0x7f));
        varint.iter().rev().try_fold(0, add)
    };
    let numbers = varints.split_inclusive(|byte| *byte < 0x80).map(number);
    Some(Cursor {
        numbers: numbers.collect::<Option<_>>()?,
        fingerprint,
    })
}

fn checksum(subject: &Subject, body: &[u8]) -> [u8; 4] {
    let (kind, id) = match subject {
        Subject::Game(game) => (b"g", game.as_str()),
        Subject::Player(user) => (b"p", user.as_str()),
    };
    let mut digest = CRC.digest();
    for part in [kind, id.as_bytes(), body] {
        digest.update(part);
    }
    digest.finalize().to_be_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn game(id: &str) -> Subject {
        Subject::Game(id.parse().unwrap())
    }

    fn cursor(numbers: &[i64], fingerprint: Option<u32>) -> Cursor {
        Cursor {
            numbers: numbers.to_vec(),
            fingerprint,
        }
    }

    #[test]
    fn numbers_of_any_size_come_back() {
        for fingerprint in [None, Some(0), Some(u32::MAX)] {
            let given = cursor(&[0, 1, 127, 128, 16_384, i64::MAX], fingerprint);
            let text = encode(&game("g"), &given);
            assert_eq!(decode(&game("g"), &text), Some(given));
        }
    }

    #[test]
    fn the_formats_stay_as_clients_have_stored_them() {
        let (id, feed) = ("andromeda-7".parse().unwrap(), game("andromeda-7"));
        assert_eq!(encode(&feed, &cursor(&[13], None)), "AQ3A1vt-");
        let mut fingerprint = Fingerprint::default();
        fingerprint.add(EventId::new(&id, 13, Some(0x5f1c_9a0e_73b2_d846)));
        assert_eq!(
            encode(&feed, &cursor(&[13], fingerprint.value())),
            "Ag0c1PO6KgMv1A"
        );
    }

    #[test]
    fn a_cursor_fits_its_own_feed_only_and_only_whole() {
        let text = encode(&game("g"), &cursor(&[300, 7], Some(9)));
        assert_eq!(decode(&game("h"), &text), None);
        assert_eq!(decode(&Subject::Player("g".parse().unwrap()), &text), None);
        for length in 0..text.len() {
            assert_eq!(decode(&game("g"), &text[..length]), None);
        }
        let negative = encode(&game("g"), &cursor(&[-1], None));
        assert_eq!(decode(&game("g"), &negative), None);
    }
}
