//! A cursor's text: whole numbers as varints, then a checksum, in base64. The checksum covers the
//! feed's subject too, so a cursor that is cut short, or is another feed's, is never misread.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use crc::{CRC_32_ISCSI, Crc};
use gamemaster_entities::{ErrorCode, Failure};

use super::Subject;

const FORMAT: u8 = 1;
static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);

/// Where a subscription begins.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Start {
    Now,
    /// With the oldest event that is kept.
    Oldest,
    After(Vec<i64>),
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

pub(super) fn encode(subject: &Subject, numbers: impl IntoIterator<Item = i64>) -> String {
    let mut bytes = vec![FORMAT];
    for mut number in numbers.into_iter().map(i64::cast_unsigned) {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    bytes.extend(checksum(subject, &bytes));
    BASE64.encode(bytes)
}

fn decode(subject: &Subject, text: &str) -> Option<Vec<i64>> {
    let bytes = BASE64.decode(text).ok()?;
    let (body, sum) = bytes.split_last_chunk()?;
    let varints = body
        .strip_prefix(&[FORMAT])
        .filter(|_| checksum(subject, body) == *sum)?;
    let number = |varint: &[u8]| {
        let add = |number: i64, byte: &u8| Some(number.checked_mul(0x80)? | i64::from(byte & 0x7f));
        varint.iter().rev().try_fold(0, add)
    };
    varints
        .split_inclusive(|byte| *byte < 0x80)
        .map(number)
        .collect()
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

    #[test]
    fn numbers_of_any_size_come_back() {
        let numbers = vec![0, 1, 127, 128, 16_384, i64::MAX];
        let text = encode(&game("g"), numbers.clone());
        assert_eq!(decode(&game("g"), &text), Some(numbers));
    }

    #[test]
    fn the_format_stays_as_clients_have_stored_it() {
        assert_eq!(encode(&game("andromeda-7"), [13]), "AQ3A1vt-");
    }

    #[test]
    fn a_cursor_fits_its_own_feed_only_and_only_whole() {
        let text = encode(&game("g"), [300, 7]);
        assert_eq!(decode(&game("h"), &text), None);
        assert_eq!(decode(&Subject::Player("g".parse().unwrap()), &text), None);
        for length in 0..text.len() {
            assert_eq!(decode(&game("g"), &text[..length]), None);
        }
        assert_eq!(decode(&game("g"), &encode(&game("g"), [-1])), None);
    }
}
